"""Proofs of a result's bound: the search writes them through `recorder`, and `checker` alone judges them."""
