"""Where each channel's own files go."""

from pathlib import Path

from ragen.results.antenna import Antenna


def channel_folders(antenna: Antenna, folder: Path) -> list[tuple[Antenna, Path]]:
    """The first one's stand beside the board's. The others go by number, since a name may not suit a folder."""
    folders = [folder, *(folder / f"channel_{number}" for number in range(2, len(antenna.channels) + 1))]
    for each in folders:
        each.mkdir(exist_ok=True)
    return list(zip(antenna.by_channel(), folders, strict=True))
