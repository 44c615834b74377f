"""The paper, step by step. `esnb.proofs` exports each derivation."""
