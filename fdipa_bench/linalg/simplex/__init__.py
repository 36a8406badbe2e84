"""The sparse LU factorisation of a basis, which also finds the independent columns of a matrix."""
