"""How far array theory can be trusted, from antennas that were also solved whole (docs/validation.md)."""

# Against the strongest beam. Coupling between unlike neighbours can raise any lower level to about these.
VOUCHED_DB = {"null_db": -20.0, "sidelobe_db": -15.0, "cross_polar_db": -25.0}
WIDEST_BEAM_DEG = 45.0  # pencil beams up to here are within 0.6 dB, and at 60° up to 1.5 dB too high


def doubt_about(figure: str, level_db: float | None) -> str:
    """Words to follow a level, where it is lower than array theory can vouch for."""
    floor_db = VOUCHED_DB[figure]
    return f"; array theory cannot vouch for less than {floor_db:g} dB" * (level_db is not None and level_db < floor_db)
