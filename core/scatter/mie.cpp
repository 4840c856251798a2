#include "core/scatter/mie.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace vatplan {
namespace {

using Complex = std::complex<double>;

// psi_n'(z) / psi_n(z), from order 0. The recurrence is stable only downwards.
std::vector<Complex> LogDerivatives(Complex z, int orders) {
  const int start =
      static_cast<int>(std::max<double>(orders, std::abs(z)) + 8 * std::cbrt(std::abs(z)) + 16);
  std::vector<Complex> values(start + 1);
  for (int n = start; n > 0; --n) {
    const Complex ratio = static_cast<double>(n) / z;
    values[n - 1] = ratio - 1.0 / (values[n] + ratio);
  }
  return values;
}

}  // namespace

MieSphere::MieSphere(double size, Complex index) : size_(size) {
  const int orders = static_cast<int>(size + 4.05 * std::cbrt(size) + 2);
  const std::vector<Complex> derivatives = LogDerivatives(index * size, orders);
  // The real part of xi is psi.
  Complex before(std::cos(size), std::sin(size));
  Complex last(std::sin(size), -std::cos(size));
  for (int n = 1; n <= orders; ++n) {
    const Complex xi = (2 * n - 1) / size * last - before;
    const auto coefficient = [&](Complex derivative) {
      derivative += n / size;
      return (derivative * xi.real() - last.real()) / (derivative * xi - last);
    };
    const Complex a = coefficient(derivatives[n] / index);
    const Complex b = coefficient(derivatives[n] * index);
    q_ext_ += (2 * n + 1) * (a + b).real();
    q_sca_ += (2 * n + 1) * (std::norm(a) + std::norm(b));
    g_ += (2.0 * n + 1) / n / (n + 1) * (a * std::conj(b)).real();
    if (n > 1) {
      g_ += (n - 1.0 / n) * (a_.back() * std::conj(a) + b_.back() * std::conj(b)).real();
    }
    a_.push_back(a);
    b_.push_back(b);
    before = last;
    last = xi;
  }
  g_ = q_sca_ > 0 ? 2 * g_ / q_sca_ : 0;
  q_ext_ *= 2 / (size * size);
  q_sca_ *= 2 / (size * size);
}

double MieSphere::Phase(double cosine) const noexcept {
  if (q_sca_ == 0) return std::numbers::inv_pi / 4;
  Complex s1;
  Complex s2;
  double last_pi = 0;
  double pi = 1;
  for (size_t i = 0; i < a_.size(); ++i) {
    const double n = static_cast<double>(i) + 1;
    const double tau = n * cosine * pi - (n + 1) * last_pi;
    const double weight = (2 * n + 1) / (n * (n + 1));
    s1 += weight * (a_[i] * pi + b_[i] * tau);
    s2 += weight * (a_[i] * tau + b_[i] * pi);
    const double next = ((2 * n + 1) * cosine * pi - (n + 1) * last_pi) / n;
    last_pi = pi;
    pi = next;
  }
  return (std::norm(s1) + std::norm(s2)) / (2 * std::numbers::pi * size_ * size_ * q_sca_);
}

}  // namespace vatplan
