#include "core/masks/range_kernel.h"

#include "core/masks/block_rules.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/masks/range_kernel.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/dose/law-inl.h"
#include "core/masks/solver-inl.h"

HWY_BEFORE_NAMESPACE();
namespace vatplan::HWY_NAMESPACE {
namespace {

// A power law has no slope at black, where a pixel could then never be lit again.
constexpr float kLeastSlopeLevel = 0.4f;
// Limits the step of pixels that no cell holds in place.
constexpr float kLevelDamping = 0.2f;
// Draws the inside towards white and the outside towards black.
constexpr float kLevelReward = 0.01f;

HWY_INLINE Floats CellTarget(const RangeSegment& segment, int lane, int cell) noexcept {
  return LowBytes(hn::ShiftRightSame(hn::LoadU(WordTag(), &segment.target[lane]), 8 * cell)) *
         Splat(1.0f / 255);
}

HWY_INLINE Floats MeanTarget(const RangeSegment& segment, int lane) noexcept {
  return Splat(0.25f) * ((CellTarget(segment, lane, 0) + CellTarget(segment, lane, 1)) +
                         (CellTarget(segment, lane, 2) + CellTarget(segment, lane, 3)));
}

// Calls visit(strip, y, index) for each segment of the layer.
template <typename Visit>
HWY_INLINE void ForEachSegment(const RangeLayer& layer, const Visit& visit) noexcept {
  int index = 0;
  for (const Strip strip : layer.strips) {
    for (int y = strip.first_row; y < strip.first_row + strip.rows; ++y) visit(strip, y, index++);
  }
}

void GuessAll(std::span<RangeLayer> layers, float dark_layers, int most_dark_layers,
              RangePlanes& planes) {
  const Floats zero = Splat(0);
  const Floats one = Splat(1);
  const Floats most_dark = Splat(static_cast<float>(most_dark_layers));
  const Floats deep = most_dark + Splat(2);
  for (size_t i = 0; i < layers.size() && layers[i].free; ++i) {
    const RangeLayer& next = layers[std::min(i + 1, layers.size() - 1)];
    ForEachSegment(layers[i], [&](const Strip& strip, int y, int index) noexcept {
      RangeSegment& segment = layers[i].segments[index];
      const uint16_t below =
          i == 0 ? RangeLayer::kWhitePage : layers[i - 1].page_of[y][strip.column];
      const RangeSegment* above = next.Find(strip.column, y);
      // As bits, because for WebAssembly Clang gets the maximum of two floats from bytes wrong.
      uint32_t on_enough = 0;
      uint32_t rising = 0;
      for (int lane = 0; lane < kSegmentPx; lane += LaneCount()) {
        // How many solid layers lie under each pixel.
        float* standing = planes.roots.At(strip.x() + lane, y);
        const Floats target = MeanTarget(segment, lane);
        const Floats beneath = below == RangeLayer::kBlackPage   ? zero
                               : below == RangeLayer::kWhitePage ? deep
                                                                 : Get(standing);
        Put(hn::Min(one, target + target) * hn::Min(beneath + one, deep), standing);
        on_enough |= MaskBits(beneath > most_dark - Splat(0.1f)) << lane;
        rising |= MaskBits(hn::And(target > Splat(0.999f), hn::And(beneath > zero, beneath < deep)))
                  << lane;
        const Floats goes_on = !above      ? Splat(next.page_of[y][strip.column])
                               : next.free ? MeanTarget(*above, lane)
                                           : one;
        // A feature's last layer has no later light to cure it.
        const Floats level = hn::Max(target * Limit(beneath + one - Splat(dark_layers), zero, one),
                                     target - goes_on);
        Put(level, &segment.level[lane]);
      }
      Segment::Bytes enough;
      SpreadBits(static_cast<uint16_t>(on_enough), enough);
      for (int lane = 0; lane < kSegmentPx; ++lane)
        segment.pinned[lane] |= segment.rises[lane] & enough[lane];
      SpreadBits(static_cast<uint16_t>(rising), segment.rises);
      for (int lane = 0; lane < kSegmentPx; lane += LaneCount()) {
        const Floats allowed = Limit(Get(&segment.level[lane]), GetBytes(&segment.pinned[lane]),
                                     GetBytes(&segment.usable[lane]));
        Put(allowed, &segment.level[lane]);
        Put(allowed, &segment.last_level[lane]);
      }
    });
  }
}

template <int kCellsAcross>
class Sweep {
 public:
  Sweep(std::span<const RangePrinter> printers, const RangeStep& step, std::span<RangeLayer> layers,
        RangePlanes& planes) noexcept
      : printers_(printers),
        step_(step),
        layers_(layers),
        planes_(planes),
        page_floats_(kSegmentPx * (1 + 2 * kCells * static_cast<int>(printers.size()))) {
    for (const RangePrinter& printer : printers)
      exposures_ = std::max(exposures_, printer.exposures);
    planes.pages.resize(std::max<size_t>(planes.pages.size(), exposures_));
  }

  void Run() noexcept {
    const int count = static_cast<int>(layers_.size());
    for (int layer = 0, blurred = 0; layer < count && layers_[layer].scored; ++layer) {
      const int end = std::min(count, layer + exposures_);
      for (; blurred < end; ++blurred) BlurLayer(blurred);
      if (layers_[layer].strips.empty()) continue;
      FindPages(layer, end);
      for (size_t printer = 0; printer < printers_.size(); ++printer)
        MeasureLoss(layer, end, printer);
      // No later layer's loss depends on this one's light, so its gradient is whole.
      if (layers_[layer].free) MoveLevels(layer);
    }
  }

 private:
  static constexpr int kCells = kCellsAcross * kCellsAcross;
  // A segment's scratch has these for each cell. The exposure is that of its peak.
  enum ScratchField { kRoot, kExposure, kGradient, kCurvature, kFields };
  static constexpr int kScratchFloats = kFields * kCells * kSegmentPx;
  static constexpr int ScratchAt(int cell, ScratchField field) noexcept {
    return (cell * kFields + field) * kSegmentPx;
  }

  // Within a page.
  static int LightAt(size_t printer, int cell) noexcept {
    return kSegmentPx * (1 + 2 * (static_cast<int>(printer) * kCells + cell));
  }
  static int GradientAt(size_t printer, int cell) noexcept {
    return LightAt(printer, cell) + kSegmentPx;
  }

  float* PageAt(int layer, int page) const noexcept {
    return &planes_.pages[layer % exposures_][static_cast<size_t>(page) * page_floats_];
  }

  void PaintLayer(const RangeLayer& layer) noexcept {
    for (int y = 0; y < kBlockPx; ++y) {
      if (layer.page_of[y] == planes_.painted[y]) continue;
      for (int column = 0; column < kBlockColumns; ++column) {
        const uint16_t page = layer.page_of[y][column];
        if (std::exchange(planes_.painted[y][column], page) == page ||
            page >= RangeLayer::kFirstPage)
          continue;
        for (Plane& light : planes_.lights) {
          for (int lane = 0; lane < kSegmentPx; lane += LaneCount())
            Put(Splat(page), light.At(column * kSegmentPx + lane, y));
        }
      }
    }
    for (size_t printer = 0; printer < printers_.size(); ++printer) {
      const std::array<float, 4>& terms = printers_[printer].light_terms;
      const std::array powers = {Splat(terms[0]), Splat(terms[1]), Splat(terms[2]),
                                 Splat(terms[3])};
      Plane& light = planes_.lights[printer];
      ForEachSegment(layer, [&](const Strip& strip, int y, int index) noexcept {
        for (int lane = 0; lane < kSegmentPx; lane += LaneCount()) {
          const Floats level = Get(&layer.segments[index].level[lane]);
          Put(hn::Max(hn::Zero(FloatTag()),
                      level * (powers[0] +
                               level * (powers[1] + level * (powers[2] + level * powers[3])))),
              light.At(strip.x() + lane, y));
        }
      });
    }
  }

  void BlurLayer(int index) noexcept {
    const RangeLayer& layer = layers_[index];
    const int count = RangeLayer::kFirstPage + static_cast<int>(layer.segments.size());
    planes_.pages[index % exposures_].GrowTo(count * page_floats_);
    std::fill_n(PageAt(index, 0), RangeLayer::kFirstPage * page_floats_, 0.0f);
    ZeroRows({PageAt(index, 0), page_floats_}, count);
    if (!layer.strips.empty()) PaintLayer(layer);
    StripBuffer across;
    for (size_t printer = 0; printer < printers_.size(); ++printer) {
      const SolverKernel& kernel = printers_[printer].kernel;
      for (int cell = 0; cell < kCells; ++cell) {
        ZeroRows({PageAt(index, 0) + GradientAt(printer, cell), page_floats_}, count);
        std::fill_n(PageAt(index, RangeLayer::kWhitePage) + LightAt(printer, cell), kSegmentPx,
                    static_cast<float>(kernel.x.cells[cell % kCellsAcross].Sum() *
                                       kernel.y.cells[cell / kCellsAcross].Sum()));
      }
      float* page = PageAt(index, 0) + RangeLayer::kFirstPage * page_floats_;
      for (const Strip& strip : layer.strips) {
        for (int x = 0; x < kCellsAcross; ++x) {
          FilterAcross(planes_.lights[printer], strip, kernel.y.radius, kernel.x.cells[x], across);
          for (int y = 0; y < kCellsAcross; ++y) {
            FilterDown(across, strip.rows, kernel.y.cells[y],
                       {page + LightAt(printer, y * kCellsAcross + x), page_floats_});
          }
        }
        page += strip.rows * page_floats_;
      }
    }
  }

  void FindPages(int index, int end) noexcept {
    const RangeLayer& layer = layers_[index];
    planes_.later_pages.resize(
        std::max(planes_.later_pages.size(), layer.segments.size() * exposures_));
    planes_.scratch.GrowTo(layer.segments.size() * kScratchFloats);
    for (int n = 0; index + n < end; ++n) {
      const auto& page_of = layers_[index + n].page_of;
      float* first = PageAt(index + n, 0);
      float** pages = &planes_.later_pages[n];
      const int stride = exposures_;
      const int page_floats = page_floats_;
      ForEachSegment(layer, [&](const Strip& strip, int y, int segment) noexcept {
        pages[segment * stride] = first + page_of[y][strip.column] * page_floats;
      });
    }
  }

  // What each later exposure gives the layer: black + white * light.
  struct Terms {
    int count = 0;
    std::array<float, kMostRangeExposures> black;
    std::array<float, kMostRangeExposures> white;
  };

  Terms TermsOf(int index, int end, const RangePrinter& printer) const noexcept {
    Terms terms;
    terms.count = std::min(end - index, printer.exposures);
    float passed = 1;
    for (int n = 0; n < terms.count; ++n, passed *= static_cast<float>(printer.law.passed)) {
      const float seconds =
          layers_[index + n].exposure_s * passed * (n + 1 == printer.exposures ? printer.tail : 1);
      terms.black[n] = printer.black * seconds + kTraceDose;
      terms.white[n] = printer.white * seconds;
    }
    return terms;
  }

  HWY_INLINE Floats GainAt(int x, int y) const noexcept {
    return Get(planes_.gains.At(x, planes_.even ? 0 : y));
  }

  // Leaves the fourth root of each cell's total in the scratch, with the exposure of its peak.
  void FindRoots(const RangeLayer& layer, size_t printer, const Terms& terms) noexcept {
    const Floats retention = Splat(static_cast<float>(printers_[printer].law.retention));
    const Floats one = Splat(1);
    float* const all_scratch = &planes_.scratch[0];
    float* const* const all_pages = planes_.later_pages.data();
    const int stride = exposures_;
    const int count = terms.count;
    ForEachSegment(layer, [&](const Strip& /*strip*/, int /*y*/, int index) noexcept {
      float* const* pages = all_pages + index * stride;
      float* scratch = all_scratch + index * kScratchFloats;
      for (int lane = 0; lane < kSegmentPx; lane += LaneCount()) {
        HWY_UNROLL(4)
        for (int cell = 0; cell < kCells; ++cell) {
          const int at = LightAt(printer, cell) + lane;
          HeldDose dose(Splat(terms.black[0]) + Splat(terms.white[0]) * Get(pages[0] + at));
          Floats exposure = hn::Zero(FloatTag());
          Floats later = one;
          for (int n = 1; n < count; ++n, later = later + one) {
            const auto highest = dose.Add(
                retention, Splat(terms.black[n]) + Splat(terms.white[n]) * Get(pages[n] + at));
            exposure = hn::IfThenElse(highest, later, exposure);
          }
          Put(dose.peak(), scratch + ScratchAt(cell, kRoot) + lane);
          Put(exposure, scratch + ScratchAt(cell, kExposure) + lane);
        }
      }
    });
    // A loop of its own, so that the processor can overlap the long chains of several segments.
    ForEachSegment(layer, [&](const Strip& strip, int y, int index) noexcept {
      for (int lane = 0; lane < kSegmentPx; lane += LaneCount()) {
        for (int cell = 0; cell < kCells; ++cell) {
          float* total = all_scratch + index * kScratchFloats + ScratchAt(cell, kRoot) + lane;
          const Floats root = FourthRoot(Get(total) * GainAt(strip.x() + lane, y));
          Put(root, total);
          if constexpr (kCells == 1) Put(root, planes_.roots.At(strip.x() + lane, y));
        }
      }
    });
    if constexpr (kCells == 1) SurroundRoots(layer);
  }

  // Beyond the strips, the nearest root stands in.
  void SurroundRoots(const RangeLayer& layer) noexcept {
    ForEachSegment(layer, [&](const Strip& strip, int y, int /*index*/) noexcept {
      float* roots = planes_.roots.At(strip.x(), y);
      if (strip.column == 0 || !layer.Find(strip.column - 1, y)) roots[-1] = roots[0];
      if (strip.column + 1 == kBlockColumns || !layer.Find(strip.column + 1, y))
        roots[kSegmentPx] = roots[kSegmentPx - 1];
    });
  }

  // The root's change across a cell, squared.
  HWY_INLINE Floats SquaredSlope(const Strip& strip, int y, int lane,
                                 const float* scratch) const noexcept {
    Floats across;
    Floats down;
    if constexpr (kCells == 1) {
      const float* roots = planes_.roots.At(strip.x() + lane, y);
      across = Get(roots + 1) - Get(roots - 1);
      down = Get(roots + (y + 1 < strip.first_row + strip.rows ? Plane::kStride : 0)) -
             Get(roots - (y > strip.first_row ? Plane::kStride : 0));
    } else {
      const auto root = [&](int cell) noexcept {
        return Get(scratch + ScratchAt(cell, kRoot) + lane);
      };
      across = (root(1) - root(0)) + (root(3) - root(2));
      down = (root(2) - root(0)) + (root(3) - root(1));
    }
    return Splat(0.25f) * (across * across + down * down);
  }

  // Adds the layer's loss on one printer to the gradients and curvatures of all that light it.
  void MeasureLoss(int index, int end, size_t number) noexcept {
    const RangeLayer& layer = layers_[index];
    const RangePrinter& printer = printers_[number];
    const Terms terms = TermsOf(index, end, printer);
    FindRoots(layer, number, terms);

    const Floats zero = Splat(0);
    const Floats one = Splat(1);
    const Floats middle = Splat(printer.kernel.root_middle);
    const Floats width_squared = Splat(printer.kernel.root_width * printer.kernel.root_width);
    const Floats over_weight = Splat(printer.weight / kCells);
    const Floats under_weight = Splat(printer.weight / kCells * step_.undercure_weight);

    const Floats bend = Splat(printer.bend);
    // A step moves many pixels at once, and a cell gets the light of them all.
    float held_white = 0;
    float white_total = 0;
    for (int n = 0; n < terms.count; ++n)
      white_total =
          std::max(white_total, held_white = printer.law.Held(held_white, terms.white[n]));
    const Floats shared_dose = Splat(std::max(1.0f, step_.free_share * white_total));
    float* const all_scratch = &planes_.scratch[0];
    ForEachSegment(layer, [&](const Strip& strip, int y, int at) noexcept {
      const RangeSegment& segment = layer.segments[at];
      float* scratch = all_scratch + at * kScratchFloats;
      for (int lane = 0; lane < kSegmentPx; lane += LaneCount()) {
        const Floats per_root = InverseRoot(width_squared + SquaredSlope(strip, y, lane, scratch));
        const Floats counted = GetBytes(&segment.counted[lane]);
        HWY_UNROLL(4)
        for (int cell = 0; cell < kCells; ++cell) {
          const Floats root = Get(scratch + ScratchAt(cell, kRoot) + lane);
          const Floats target = CellTarget(segment, lane, cell);
          const Floats excess = (root - middle) * per_root + (Splat(0.5f) - target);
          // A cell that should be empty cannot get too little, nor a full one too much.
          const Floats error = Limit(excess, hn::IfThenElseZero(target > zero, Splat(-kNoLimit)),
                                     hn::IfThenElseZero(target < Splat(0.999f), Splat(kNoLimit)));
          const Floats held =
              counted * hn::Max(zero, one - hn::Abs(excess - error) * Splat(1 / kSlackRange));

          const Floats squared = root * root;
          const Floats per_dose =
              per_root * RoughInverse((root + middle) * (squared + middle * middle));
          const Floats weight = hn::IfThenElse(error < zero, under_weight, over_weight) * held *
                                per_dose * GainAt(strip.x() + lane, y) *
                                RoughInverse(hn::Max(hn::Abs(error), Splat(kQuadraticError)));
          Put(weight * error, scratch + ScratchAt(cell, kGradient) + lane);
          Put(weight * per_dose * bend * hn::Max(shared_dose, squared * squared),
              scratch + ScratchAt(cell, kCurvature) + lane);
        }
      }
    });
    HandBack(layer, number, terms);
  }

  // The adjoint of the law: each exposure gets its share of the cells' gradients and curvatures.
  void HandBack(const RangeLayer& layer, size_t printer, const Terms& terms) noexcept {
    const Floats retention = Splat(static_cast<float>(printers_[printer].law.retention));
    const Floats one = Splat(1);
    const Floats last = Splat(static_cast<float>(terms.count - 1));
    const int count = terms.count;
    const int stride = exposures_;
    const float* scratch = &planes_.scratch[0];
    float* const* pages = planes_.later_pages.data();
    for (size_t left = layer.segments.size(); left > 0;
         --left, scratch += kScratchFloats, pages += stride) {
      for (int lane = 0; lane < kSegmentPx; lane += LaneCount()) {
        for (int cell = 0; cell < kCells; ++cell) {
          const Floats curvature = Get(scratch + ScratchAt(cell, kCurvature) + lane);
          if (AllHold(curvature == hn::Zero(FloatTag()))) continue;
          const Floats gradient = Get(scratch + ScratchAt(cell, kGradient) + lane);
          PeakShare shares(Get(scratch + ScratchAt(cell, kExposure) + lane));
          Floats exposure = last;
          for (int n = count - 1; n >= 0; --n, exposure = exposure - one) {
            const Floats share = Splat(terms.white[n]) * shares.Back(retention, exposure, one);
            float* page = pages[n] + lane;
            Put(Get(page + GradientAt(printer, cell)) + share * gradient,
                page + GradientAt(printer, cell));
            Put(Get(page) + share * curvature, page);
          }
        }
      }
    }
  }

  // The adjoint of the blur, from each cell's place in the pages to `out` in the scratch.
  void BlurBack(int index, std::span<const int> places, std::span<const Taps> taps_x,
                std::span<const Taps> taps_y, int out) noexcept {
    const RangeLayer& layer = layers_[index];
    StripBuffer rows;
    const float* page = PageAt(index, RangeLayer::kFirstPage);
    for (const Strip& strip : layer.strips) {
      for (size_t cell = 0; cell < places.size(); ++cell) {
        for (int row = 0; row < strip.rows; ++row) {
          for (int lane = 0; lane < kSegmentPx; lane += LaneCount()) {
            Put(Get(page + row * page_floats_ + places[cell] + lane), rows.Row(row) + lane);
          }
        }
        FilterDownAlone(rows, strip.rows, taps_y[cell / taps_x.size()],
                        StripOf(planes_.gradient[cell % taps_x.size()], strip),
                        cell < taps_x.size() ? Output::kReplace : Output::kAdd);
      }
      page += strip.rows * page_floats_;
    }
    // Along the rows it needs the neighbouring strips, so it waits for all of them.
    float* scratch = &planes_.scratch[out];
    for (const Strip& strip : layer.strips) {
      for (size_t x = 0; x < taps_x.size(); ++x) {
        Filter({planes_.gradient[x].At(strip.x(), strip.first_row), Plane::kStride}, 1, taps_x[x],
               strip.rows, {scratch, kScratchFloats}, x == 0 ? Output::kReplace : Output::kAdd);
      }
      scratch += strip.rows * kScratchFloats;
    }
  }

  void MoveLevels(int index) noexcept {
    const RangeLayer& layer = layers_[index];
    const int count = static_cast<int>(layer.segments.size());
    constexpr int kSum = kSegmentPx;
    for (size_t number = 0; number < printers_.size(); ++number) {
      const RangePrinter& printer = printers_[number];
      std::array<int, kCells> places;
      for (int cell = 0; cell < kCells; ++cell) places[cell] = GradientAt(number, cell);
      BlurBack(index, places, std::span(printer.kernel.x.adjoint).first(kCellsAcross),
               printer.kernel.y.adjoint, 0);
      const std::array<float, 4>& terms = printer.light_terms;
      const std::array slopes = {Splat(terms[0]), Splat(2 * terms[1]), Splat(3 * terms[2]),
                                 Splat(4 * terms[3])};
      for (int i = 0; i < count; ++i) {
        for (int lane = 0; lane < kSegmentPx; lane += LaneCount()) {
          float* scratch = &planes_.scratch[i * kScratchFloats + lane];
          const Floats level =
              hn::Max(Get(&layer.segments[i].level[lane]), Splat(kLeastSlopeLevel));
          const Floats gradient =
              Get(scratch) *
              (slopes[0] + level * (slopes[1] + level * (slopes[2] + level * slopes[3])));
          Put(number == 0 ? gradient : gradient + Get(scratch + kSum), scratch + kSum);
        }
      }
    }
    const SolverKernel& kernel = printers_[printers_.size() / 2].kernel;
    BlurBack(index, std::array{0}, {&kernel.x.centre, 1}, {&kernel.y.centre, 1}, 0);
    for (const Strip& strip : layer.strips) {
      for (int x = 0; x < kCellsAcross; ++x)
        ZeroRows(StripOf(planes_.gradient[x], strip), strip.rows);
    }

    const Floats size = Splat(step_.size);
    const Floats momentum = Splat(step_.momentum);
    const Floats damping = Splat(kLevelDamping);
    const Floats reward = Splat(kLevelReward);
    ForEachSegment(layer, [&](const Strip& strip, int y, int i) noexcept {
      RangeSegment& segment = layer.segments[i];
      const RangeSegment* below = index > 0 ? layers_[index - 1].Find(strip.column, y) : nullptr;
      for (int lane = 0; lane < kSegmentPx; lane += LaneCount()) {
        const float* scratch = &planes_.scratch[i * kScratchFloats + lane];
        const Floats target = MeanTarget(segment, lane);
        const Floats gradient = Get(scratch + kSum) - reward * (target + target - Splat(1));
        Floats least = GetBytes(&segment.pinned[lane]);
        if (below)
          least = hn::Max(least, GetBytes(&segment.rises[lane]) * Get(&below->last_level[lane]));
        const Floats most = GetBytes(&segment.usable[lane]);
        const Floats level = Limit(
            Get(&segment.level[lane]) - size * gradient / (Get(scratch) + damping), least, most);
        Put(Limit(level + momentum * (level - Get(&segment.last_level[lane])), least, most),
            &segment.level[lane]);
        Put(level, &segment.last_level[lane]);
      }
    });
  }

  std::span<const RangePrinter> printers_;
  RangeStep step_;
  std::span<RangeLayer> layers_;
  RangePlanes& planes_;
  int page_floats_;
  int exposures_ = 1;
};

void StepAll(std::span<const RangePrinter> printers, const RangeStep& step,
             std::span<RangeLayer> layers, RangePlanes& planes) {
  printers[0].kernel.cells_across == 1 ? Sweep<1>(printers, step, layers, planes).Run()
                                       : Sweep<2>(printers, step, layers, planes).Run();
}

}  // namespace
}  // namespace vatplan::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace vatplan {

HWY_EXPORT(GuessAll);
HWY_EXPORT(StepAll);

void GuessLevels(std::span<RangeLayer> layers, float dark_layers, int most_dark_layers,
                 RangePlanes& planes) noexcept {
  HWY_DYNAMIC_DISPATCH(GuessAll)(layers, dark_layers, most_dark_layers, planes);
}

void StepLevels(std::span<const RangePrinter> printers, const RangeStep& step,
                std::span<RangeLayer> layers, RangePlanes& planes) noexcept {
  HWY_DYNAMIC_DISPATCH(StepAll)(printers, step, layers, planes);
}

}  // namespace vatplan
#endif
