"""The maps and scenarios of the MovingAI benchmarks."""
