"""The colours of exported layers, which are those of the window."""

Colour = tuple[int, ...]

_PIT = "CFCCC8"
_PHASES = (
    *("E69F00", "56B4E9", "009E73", "F0E442", "CC79A7", "0072B2", "D55E00"),
    *("882255", "999933", "44AA99", "6655BB"),
)


def layer_colour(phase: int | None) -> Colour:
    """Red, green and blue of a phase, or of the ultimate pit."""
    if phase is None:
        return tuple(bytes.fromhex(_PIT))
    lap, place = divmod(phase - 1, len(_PHASES))
    return tuple(
        int((part, part * 0.65, (part + 255) / 2)[lap % 3])
        for part in bytes.fromhex(_PHASES[place])
    )
