"""Proofs that some nets cannot be routed, in a model that allows at least what the rules allow.

ground    where the middle of a wire or a via can lie, at any position
cells     that as a graph, of cells too small to hold two nets
problems  the pins around a fault, or the terminals of a window
prover    a net that is walled in, or nets that the exact solver cannot fit together
faults    where to look for the proof that a fault must stay
"""
