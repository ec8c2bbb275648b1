"""Results in, pictures out; clicks in, state out."""

__all__: list[str] = []
