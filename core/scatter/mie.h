#pragma once

#include <complex>
#include <vector>

namespace vatplan {

// Scattering by one sphere, after Bohren and Huffman, "Absorption and Scattering of Light by Small
// Particles".
class MieSphere {
 public:
  static constexpr double kMostSize = 20000;

  // `size` is 2 pi r over the wavelength in the medium. `index` is relative to the medium, and its
  // imaginary part is positive for a sphere that absorbs.
  MieSphere(double size, std::complex<double> index);

  const std::vector<std::complex<double>>& a() const { return a_; }
  const std::vector<std::complex<double>>& b() const { return b_; }
  double q_ext() const { return q_ext_; }
  double q_sca() const { return q_sca_; }
  // The mean cosine of the scattering angle.
  double g() const { return g_; }
  // For unpolarised light, per steradian. Over all directions it adds up to 1.
  double Phase(double cosine) const noexcept;

 private:
  double size_;
  std::vector<std::complex<double>> a_;
  std::vector<std::complex<double>> b_;
  double q_ext_ = 0;
  double q_sca_ = 0;
  double g_ = 0;
};

}  // namespace vatplan
