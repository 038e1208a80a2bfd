"""The iteration of EM, and the eigenvectors and clusters of its starts."""
