"""An LP's normal equations ADAᵀy = r, solved directly or by conjugate gradients."""
