"""One module an area. Each has `jobs() -> list[Job]`."""
