"""The noise of a receiver that a scenario describes, as lines of a budget."""

from radioshed.data.tables import toml_table
from radioshed.physics.noise import (
    REFERENCE_TEMPERATURE_K,
    cascade_noise,
    noise_power_dbm,
    noise_temperature_k,
)
from radioshed.physics.radio_noise import galactic_noise, man_made_noise
from radioshed.planning.budget import DERIVED, BudgetLine, Term, antenna_term, subtotal
from radioshed.planning.numbers import FROM_SCENARIO
from radioshed.scenario.service_table import ServiceReceiverTable, StageTable


def noise_terms(
    receiver: ServiceReceiverTable, gain_dbi: float, frequency_mhz: float
) -> list[Term]:
    """The last term is the field that gives an SNR of 0 dB.

    Raises `ValueError` where the noise environment is not defined.
    """
    stages = receiver.chain or (StageTable(noise_figure_db=receiver.noise_figure_db),)
    own_k = cascade_noise(
        [stage.gain_db for stage in stages], [_temperature_k(stage) for stage in stages]
    ).noise_temperature_k
    sources = _outside_noise(receiver, frequency_mhz)
    antenna_k = REFERENCE_TEMPERATURE_K * sum(10.0 ** (line.value / 10.0) for line in sources)
    antenna_k = receiver.antenna_temperature_k or antenna_k or REFERENCE_TEMPERATURE_K
    noise_dbw = noise_power_dbm(antenna_k + own_k, receiver.bandwidth_mhz) - 30.0
    shown = [
        *sources,
        BudgetLine("Antenna noise temperature", antenna_k, "K", DERIVED, True),
        BudgetLine("Receiver noise temperature", own_k, "K", FROM_SCENARIO, True),
    ]
    label = f"Noise in {receiver.bandwidth_mhz:g} MHz"
    terms = [
        *(Term(line, is_added=False) for line in shown),
        Term(BudgetLine(label, noise_dbw, "dBW", DERIVED, True)),
        antenna_term(gain_dbi, FROM_SCENARIO, True),
    ]
    return [*terms, subtotal("Field for an SNR of 0 dB", terms)]


def _temperature_k(stage: StageTable) -> float:
    """A passive stage at 290 K has a noise figure equal to its loss."""
    figure_db = -stage.gain_db if stage.noise_figure_db is None else stage.noise_figure_db
    return stage.noise_temperature_k or noise_temperature_k(figure_db)


def _outside_noise(receiver: ServiceReceiverTable, frequency_mhz: float) -> list[BudgetLine]:
    unit, lines = "dB(kT0b)", []
    if environment := receiver.noise_environment:
        table = toml_table("p372_noise")
        status = table["source"], table["checked"]
        man_made_db = man_made_noise(frequency_mhz, environment).median_db
        lines.append(BudgetLine(f"Man-made noise, {environment}", man_made_db, unit, *status))
        galactic_db = galactic_noise(frequency_mhz).median_db
        lines.append(BudgetLine("Galactic noise", galactic_db, unit, *status))
    if (given_db := receiver.atmospheric_noise_db) is not None:
        lines.append(BudgetLine("Atmospheric noise", given_db, unit, FROM_SCENARIO, True))
    return lines
