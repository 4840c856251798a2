/** From site.js, which the build writes. */
declare const VATPLAN_SITE: {
  version: string;
  files: Record<string, { bytes: number; sha256: string }>;
};
