"""The search for the proof of an SDP. Nothing here is trusted."""
