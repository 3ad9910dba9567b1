"""Bending of rays in the lower atmosphere."""

__all__: list[str] = []

EARTH_RADIUS_KM = 6371.0


def effective_earth_radius_km(delta_n: float) -> float:
    """The radius of the earth over which rays are straight.

    ITU-R P.1812-8, equations 6 and 7a. `delta_n` is the fall of refractivity through the
    lowest kilometre, in N-units. From 157 on rays are trapped, and no such radius exists.

    >>> round(effective_earth_radius_km(45.0))
    8931
    """
    if delta_n >= 157.0:
        raise ValueError(
            f"delta_n = {delta_n:g} N-units/km traps rays in a duct, which has no effective "
            "earth radius. Give a value below 157."
        )
    return EARTH_RADIUS_KM * 157.0 / (157.0 - delta_n)
