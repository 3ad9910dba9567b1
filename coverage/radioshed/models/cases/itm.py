"""The cases of `radioshed loss itm`."""

from typing import Any

from radioshed.models.cases.profiles import profile_case
from radioshed.models.cases.records import Case
from radioshed.models.itm.flags import OF_NTIA, in_words
from radioshed.models.itm.model import FLAGS_BAND


def itm_case(inputs: Case, record: Case) -> dict[str, Any]:
    """A profile's result, with NTIA's bit mask as `warnings` and every doubt among `cautions`."""
    result = profile_case("itm", inputs)
    flags = int(result.pop(FLAGS_BAND))
    cautions = list(dict.fromkeys([*result["cautions"], *in_words(flags)]))
    return result | {"warnings": flags & OF_NTIA, "cautions": cautions}
