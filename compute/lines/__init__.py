"""Lines through an ensemble's flow, and how they vary (Ferstl, Bürger and Westermann 2016)."""

from .flow import Flow, Traces, trace_lines

__all__ = ["Flow", "Traces", "trace_lines"]
