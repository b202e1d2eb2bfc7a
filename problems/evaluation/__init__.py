"""Paying for evaluations: in this process or in others, and never twice."""
