"""Simulated shops, whose true dependency factors are known."""

from eoq_core.examples.generator.profiles import PROFILES, generate_shop
from eoq_core.examples.generator.shop import SimulatedShop

__all__ = ["PROFILES", "SimulatedShop", "generate_shop"]
