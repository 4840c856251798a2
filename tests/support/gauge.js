/**
 * What a generic printer's gauge reads at 2.5 s, with 3.6 times Ec, a Dp of 110 µm, a blur of 33 µm,
 * a gamma of 2.6 and a retention of 0.85.
 */
export const GAUGE_READINGS = {
  ...{ A: 1.15, B: 0.55, C: 1.66, D: 20.06, E: 34.86 },
  ...{ F: 8, G: 8, H: 8, J: 9, K: 8, L: 2 },
};
