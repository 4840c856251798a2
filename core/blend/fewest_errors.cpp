#include "core/blend/fewest_errors.h"

#include <algorithm>
#include <numeric>

#include "core/blend/gap_simplex.h"

namespace vatplan {
namespace {

// Of each set of rows that conflict, at least one must be given up. The search picks rows to hit
// the conflicts that it knows, and asks the simplex method for another when it has hit them all.
class ConflictSearch {
 public:
  ConflictSearch(const Band& band, double gap, const Execution& execution)
      : simplex_(band),
        gap_(gap),
        execution_(execution),
        given_up_(band.row_count()),
        kept_(band.row_count()) {}

  bool exhausted() const {
    constexpr double kMostWork = 1e10;
    return simplex_.work() + work_ > kMostWork;
  }
  Blended Solution() const { return simplex_.Solution(); }

  // Whether giving up this many more rows is enough. `open` lists the conflicts before `seen` that
  // may still be unhit.
  bool Search(int allowed, std::vector<int> open, size_t seen) {
    execution_.ThrowIfCancelled();
    for (; seen < conflicts_.size(); ++seen) open.push_back(static_cast<int>(seen));
    std::vector<std::vector<int>> choices = ChoicesIn(open);
    // Conflicts that share no row need one each.
    std::vector<bool> taken = given_up_;
    int apart = 0;
    for (const std::vector<int>& rows : choices) {
      if (rows.empty()) return false;
      if (Take(rows, taken) && ++apart > allowed) return false;
    }
    for (std::vector<int> conflict; !(conflict = simplex_.FindConflict(taken, gap_)).empty();) {
      conflicts_.push_back(conflict);
      std::erase_if(conflict, [&](int row) { return kept_[row]; });
      if (conflict.empty() || ++apart > allowed) return false;
      Take(conflict, taken);
      choices.push_back(conflict);
    }
    if (choices.empty()) return true;

    const std::vector<int> rows = *std::min_element(choices.begin(), choices.end(), Shorter);
    bool found = false;
    for (size_t i = 0; i < rows.size() && !found && !exhausted(); ++i) {
      given_up_[rows[i]] = true;
      found = Search(allowed - 1, open, seen);
      given_up_[rows[i]] = false;
      kept_[rows[i]] = true;
    }
    for (const int row : rows) kept_[row] = false;
    return found;
  }

 private:
  static bool Shorter(const std::vector<int>& a, const std::vector<int>& b) {
    return a.size() < b.size();
  }

  static bool Take(const std::vector<int>& rows, std::vector<bool>& taken) {
    if (std::any_of(rows.begin(), rows.end(), [&](int row) { return taken[row]; })) return false;
    for (const int row : rows) taken[row] = true;
    return true;
  }

  // Drops the conflicts that are hit, and returns the rows of the others that may be given up.
  std::vector<std::vector<int>> ChoicesIn(std::vector<int>& open) {
    constexpr double kWorkForAConflict = 200;
    work_ += kWorkForAConflict * static_cast<double>(open.size());
    std::erase_if(open, [&](int index) {
      return std::any_of(conflicts_[index].begin(), conflicts_[index].end(),
                         [&](int row) { return given_up_[row]; });
    });
    std::vector<std::vector<int>> choices;
    for (const int index : open)
      std::erase_if(choices.emplace_back(conflicts_[index]), [&](int row) { return kept_[row]; });
    std::stable_sort(choices.begin(), choices.end(), Shorter);
    return choices;
  }

  GapSimplex simplex_;
  double gap_;
  const Execution& execution_;
  std::vector<std::vector<int>> conflicts_;
  std::vector<bool> given_up_;
  std::vector<bool> kept_;
  double work_ = 0;
};

}  // namespace

FewestErrors FindFewestErrors(const Band& band, double gap, int known, const Execution& execution) {
  ConflictSearch search(band, gap, execution);
  for (int allowed = 0; allowed <= known; ++allowed) {
    // With none wrong, it still finds the widest gap.
    if (allowed == known && known > 0) break;
    if (search.Search(allowed, {}, 0)) return {allowed, search.Solution()};
    if (search.exhausted()) return {allowed, std::nullopt};
  }
  return {known, std::nullopt};
}

}  // namespace vatplan
