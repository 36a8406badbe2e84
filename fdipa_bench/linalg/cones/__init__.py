"""The cones of an SDP behind one interface, and the linear system that they make together."""
