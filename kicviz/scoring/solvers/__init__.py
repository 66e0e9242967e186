"""Ways to compute φ(x) = k(x, x) - kₓᵀ (K + ρI)⁻¹ kₓ."""
