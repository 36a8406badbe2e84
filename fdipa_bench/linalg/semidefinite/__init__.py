"""An SDP's block matrices, Schur complement and step lengths."""
