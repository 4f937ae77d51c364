"""One package a step, each with a ``step`` module that names its class ``STEP``."""
