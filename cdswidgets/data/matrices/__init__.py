"""Dissimilarities that are given pair by pair: squares, lists of pairs, similarities and counts."""
