"""Simulated venues and walks. They share no code with the solvers."""
