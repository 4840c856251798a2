#pragma once

#include <functional>
#include <vector>

#include "core/base/execution.h"
#include "core/calibrate/prior.h"

namespace vatplan {

// Draws `count` equally likely sets of unknowns from the posterior, by sequential Monte Carlo: the
// likelihood is brought in by steps, and after each the sets are drawn again and stirred. They are
// the same for the same input, on any number of threads. Fills the current stage.
std::vector<Unknowns> SamplePosterior(const Prior& prior,
                                      const std::function<double(const Unknowns&)>& log_likelihood,
                                      int count, Execution& execution);

}  // namespace vatplan
