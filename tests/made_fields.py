"""Small networks for the interference engine, given as fields at receivers."""

import numpy as np

from radioshed.planning.fields import Emission, Field
from radioshed.planning.interference import Tuner
from radioshed.planning.margins import Margins
from radioshed.planning.service import service_rules
from radioshed.planning.services import Services
from radioshed.scenario.scenario import Scenario

METRES_PER_US = 299.792458


def rules(time_percent=None, **service):
    propagation = {"time_percent": time_percent} if time_percent else {}
    return service_rules(Scenario(service=service, propagation=propagation))


def signal(id, field, *, rare=None, mhz=650.0, bearing=0.0, us=0.0, at=None, **emission):
    """One station at as many receivers as `field` has values; `us` is the path's length."""
    field = np.atleast_1d(np.asarray(field, np.float32))
    rare, bearing, metres = (
        np.broadcast_to(np.asarray(values, np.float32), field.shape)
        for values in (field if rare is None else rare, bearing, np.multiply(us, METRES_PER_US))
    )
    emission = {"polarization": "horizontal", "sfn": None, "delay_us": 0.0} | emission
    at = np.arange(len(field)) if at is None else np.asarray(at)
    return Field(Emission(id, f"S{id}", mhz, **emission), at, field, field, rare, bearing, metres)


def by_channel(arrivals):
    channels = {}
    for arrival in arrivals:
        channels.setdefault(arrival.emission.carrier, []).append(arrival)
    return {mhz: members.__iter__ for mhz, members in channels.items()}


def assessed(rules, wanted, unwanted=None, count=None):
    """By default every wanted station also arrives as an unwanted one, as in a run."""
    unwanted = wanted if unwanted is None else unwanted
    count = count or 1 + max(arrival.at.max(initial=0) for arrival in [*wanted, *unwanted])
    return margins_of(rules, count, by_channel(wanted), by_channel(unwanted))


def margins_of(rules, count, wanted, unwanted):
    best, tuner = Margins.empty(count), Tuner(Services(rules, {}), count)
    for mhz in sorted(wanted):
        if tuner.tune(mhz, wanted[mhz]):
            tuner.listen(wanted[mhz], unwanted)
            tuner.finish(best)
    return best
