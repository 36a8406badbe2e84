"""The errors of an SDP's optimal pair and of its certificates."""
