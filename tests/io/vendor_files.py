"""Writes small files in the formats of acquisition systems, for Neo's real readers to read."""

import json
import struct

import numpy as np
from neo.rawio import neuroexplorerrawio, openephysrawio, plexonrawio, spike2rawio, tdtrawio
from neo.rawio.neuralynxrawio.neuralynxrawio import get_nse_or_ntt_dtype, nev_dtype


def records(dtype, n_rows, **columns):
    rows = np.zeros(n_rows, dtype)
    for name, values in columns.items():
        rows[name] = values
    return rows.tobytes()


def write_blackrock(path, packets):
    """Version 2.3 at 30 kHz. A packet is (tick, electrode, unit), or (tick, 0, digital value)."""
    start = (2020, 1, 3, 1, 12, 0, 0, 0)
    header = struct.pack(
        "<8sBBHIIII8H32s256sI", b"NEURALEV", 2, 3, 1, 368, 104, 30000, 30000, *start, b"", b"", 1
    )
    electrode = struct.pack("<8sHBBHHhhBBH8x", b"NEUEVWAV", 1, 1, 1, 250, 0, 0, 0, 2, 2, 48)
    data = (
        struct.pack("<IHB97x", tick, source, code)
        if source
        else struct.pack("<IHBxH94x", tick, 0, 1, code)
        for tick, source, code in packets
    )
    path.write_bytes(header + electrode + b"".join(data))
    return path


def _neuralynx_header(name, kind, channels="0"):
    lines = [
        "######## Neuralynx Data File Header",
        f"-FileType {kind}",
        "-TimeCreated 2020/01/01 12:00:00",
        '-ApplicationName Cheetah "6.3.2"',
        "-HardwareSubSystemType DigitalLynxSX",
        f"-AcqEntName {name}",
    ]
    if kind != "Event":
        lines += [f"-ADChannel {channels}", "-ADBitVolts 0.00000003", "-InputRange 1000"]
        lines += ["-SamplingFrequency 32000"]
    return "\r\n".join([*lines, ""]).encode().ljust(16384, b"\0")


def write_neuralynx(folder, spikes, events, *, signal=(), tetrode=False, labels="cue"):
    """Spikes are (microsecond, cell). `signal` has the start of each record of 16 ms."""
    ticks, cells = zip(*spikes, strict=True)
    suffix, channels = ("ntt", "0 1 2 3") if tetrode else ("nse", "0")
    data = records(get_nse_or_ntt_dtype({}, suffix), len(ticks), timestamp=ticks, unit_id=cells)
    (folder / f"E1.{suffix}").write_bytes(_neuralynx_header("E1", "Spike", channels) + data)
    data = records(nev_dtype, len(events), timestamp=events, ttl_input=1, event_string=labels)
    (folder / "Events.nev").write_bytes(_neuralynx_header("Events", "Event") + data)
    if len(signal):
        data = b"".join(struct.pack("<QIII1024x", tick, 0, 32000, 512) for tick in signal)
        (folder / "CSC1.ncs").write_bytes(_neuralynx_header("CSC1", "NCS") + data)
    return folder


def write_open_ephys(folder, spikes, edges, jump=0):
    """The older format at 1 kHz, from sample 1000 to 5096, which may `jump` at 4072.

    Spikes are (sample, sort code), and edges (sample, whether it rises).
    """
    fields = {"format": "'Open Ephys Data Format'", "version": 0.4, "date_created": "'1-Jan-2020'"}
    fields |= {"sampleRate": 1000, "bitVolts": 0.195, "num_channels": 1}
    text = "".join(f"header.{name} = {value};\n" for name, value in fields.items())
    header = text.encode().ljust(1024)
    starts = 1000 + 1024 * np.arange(4) + [0, 0, 0, jump]
    data = records(openephysrawio.continuous_dtype, 4, timestamp=starts, nb_sample=1024)
    (folder / "100_CH1.continuous").write_bytes(header + data)
    data = b"".join(
        struct.pack("<Bq8xHHHH17x80xf4x", 4, sample, 0, 1, 40, code, 1.0) for sample, code in spikes
    )
    (folder / "SE0.spikes").write_bytes(header + data)
    data = b"".join(struct.pack("<qhBBBBH", sample, 0, 3, 100, up, 2, 0) for sample, up in edges)
    (folder / "all_channels.events").write_bytes(header + data)
    return folder


def write_tdt(tank, spikes, strobes):
    """A block of 10 s. Spikes are (second, sort code), and strobes (second, value)."""
    (block := tank / "Block-1").mkdir(parents=True)
    stem = block / f"{tank.name}_Block-1"
    stores = ""
    for name, kind in (("eNeu", tdtrawio.EVTYPE_SNIP), ("Stim", tdtrawio.EVTYPE_STRON)):
        fields = dict.fromkeys((field for field, _ in tdtrawio.tbk_field_types), 0)
        fields |= {"StoreName": name, "NumChan": 1, "TankEvType": kind, "SampleFreq": 24414}
        stores += "".join(f"NAME={key};TYPE=T;VALUE={value};\n" for key, value in fields.items())
        stores += "[STOREHDRITEM]"
    stem.with_suffix(".Tbk").write_text(f"{stores}[USERNOTEDELIMITER]")
    rows = [(0, b"", 0, 0, 0, 0), (tdtrawio.EVTYPE_MARK, b"\x01", 0, 0, 0, 0)]
    rows += [(tdtrawio.EVTYPE_SNIP, b"eNeu", 1, code, time, 0) for time, code in spikes]
    rows += [(tdtrawio.EVTYPE_STRON, b"Stim", 0, 0, time, value) for time, value in strobes]
    rows += [(tdtrawio.EVTYPE_MARK, b"\x02", 0, 0, 10, 0)]
    data = (struct.pack("<ii4sHHdd8x", 10, *row[:4], 1e9 + row[4], row[5]) for row in rows)
    stem.with_suffix(".tsq").write_bytes(b"".join(data))
    stem.with_suffix(".tev").write_bytes(bytes(8))
    stem.with_suffix(".Tdx").touch()
    return block


def write_plexon(path, spikes, starts=(), stops=()):
    """One channel at 40 kHz. Spikes are (tick, unit), and the events Start and Stop are ticks."""
    header = records(
        plexonrawio.GlobalHeader,
        1,
        MagicNumber=int.from_bytes(b"PLEX", "little"),
        Version=102,
        ADFrequency=40000,
        NumDSPChannels=1,
        NumEventChannels=2,
        Year=2020,
        Month=1,
        Day=1,
    )
    channel = records(plexonrawio.DspChannelHeader, 1, Name=b"sig001", Channel=1, Gain=1)
    channel += records(
        plexonrawio.EventChannelHeader, 2, Name=["Start", "Stop"], Channel=[258, 259]
    )
    rows = [(tick, 1, 1, unit) for tick, unit in spikes]
    rows += [(tick, 4, 258, 0) for tick in starts] + [(tick, 4, 259, 0) for tick in stops]
    data = b"".join(
        struct.pack("<HHIHHHH", kind, 0, tick, source, unit, 0, 0)
        for tick, kind, source, unit in sorted(rows)
    )
    path.write_bytes(header + channel + data)
    return path


def write_alpha_omega(path, samples):
    """The spikes of one channel at 44 kHz, in a file of 10 s."""

    def block(kind, content):
        return struct.pack("<Hc", len(content) + 3, kind) + content

    start = (12, 0, 0, 0, 1, 1, 2020, 3)
    header = struct.pack("<xlhBBBBBBHBxddlB10s4sxl", 0, 1, *start, 0, 10, 0, 4, b"SnR", b"", 0)
    channel = struct.pack("<xlhhh4x", 0, 1, 1, 7) + struct.pack("<hffhh", 1, 38, 44, 0, 0)
    channel += struct.pack("<ffhhhh8s", 0.5, 1, 0, 0, 0, 2000, b"SEG 01")
    spikes = (block(b"5", struct.pack("<Bh8xL", 1, 7, sample)) for sample in samples)
    path.write_bytes(block(b"h", header) + block(b"2", channel) + b"".join(spikes) + b"\xff\xff\0")
    return path


def write_open_ephys_binary(folder, samples, states, *, old, recording=1):
    """A recording at 30 kHz with the edges of TTLs, as GUI 0.5 writes it or as later ones do."""
    root = folder / "Record Node 101" / "experiment1" / f"recording{recording}"
    (signal := root / "continuous" / "Rhythm-100.0").mkdir(parents=True)
    (events := root / "events" / "Rhythm-100.0" / "TTL_1").mkdir(parents=True)
    stream = {"sample_rate": 30000, "num_channels": 1}
    channel = {"channel_name": "CH1", "bit_volts": 0.195, "units": "uV"}
    structure = {
        "GUI version": "0.5.5" if old else "0.6.0",
        "continuous": [stream | {"folder_name": "Rhythm-100.0/", "channels": [channel]}],
        "events": [stream | {"folder_name": "Rhythm-100.0/TTL_1/", "channel_name": "TTL"}],
    }
    (root / "structure.oebin").write_text(json.dumps(structure))
    (signal / "continuous.dat").write_bytes(bytes(20))
    np.save(signal / ("timestamps" if old else "sample_numbers"), np.arange(10))
    samples = np.array(samples)
    arrays = {"timestamps": samples, "channel_states": states, "channels": np.abs(states)}
    if not old:
        arrays = {"timestamps": samples / 30000, "sample_numbers": samples, "states": states}
    for name, values in arrays.items():
        np.save(events / name, values)
    return folder


def write_neuroexplorer(path, variables):
    """10 s at 1 kHz. A variable is (name, type, ticks): 0 a neuron, 1 an event, 3 waveforms."""
    header = records(
        neuroexplorerrawio.GlobalHeader, 1, version=104, freq=1000, tend=10000, nvar=len(variables)
    )
    header, data = (b"NEX1" + header[4:]).ljust(544, b"\0"), b""
    for name, kind, ticks in variables:
        place = {"offset": 544 + 208 * len(variables) + len(data), "n": len(ticks)}
        header += records(neuroexplorerrawio.EntityHeader, 1, type=kind, name=name, **place)
        data += np.array(ticks, "<i4").tobytes()
    path.write_bytes(header + data)
    return path


def write_spike2(path, channels, *, starts_low=True):
    """Ticks of 1 ms. A channel is (title, kind, ticks, codes, extra bytes of each item).

    The ticks of a signal, of kind 1, are the starts of its blocks of 1000 samples.
    """
    header = records(
        spike2rawio.headerDescription,
        1,
        system_id=6,
        copyright="(C) CED 87",
        us_per_time=1000,
        dtime_base=1e-6,
        channels=len(channels),
    ).ljust(512, b"\0")
    data, offset = b"", 512 + 140 * len(channels)
    for title, kind, ticks, codes, extra in channels:
        items = [struct.pack("<i", tick) for tick in ticks]
        if codes:
            items = [
                a + bytes(b).ljust(4, b"\0") + extra for a, b in zip(items, codes, strict=True)
            ]
        blocks = [(ticks[0], ticks[-1], len(ticks), b"".join(items))]
        if kind == 1:
            blocks = [(tick, tick + 999, 1000, bytes(2000)) for tick in ticks]
        first = offset + len(data)
        for start, stop, size, content in blocks:
            last = offset + len(data)
            data += (
                struct.pack("<4i2h", -1, last + 20 + len(content), start, stop, 0, size) + content
            )
        fields = {"firstblock": first, "lastblock": last, "blocks": len(blocks), "kind": kind}
        fields |= {"n_extra": len(extra), "l_chan_dvd": 1, "title": chr(len(title)) + title}
        own = records(spike2rawio.channelHeaderDesciption1, 1, **fields)
        header += (own + bytes([starts_low and kind == 4])).ljust(140, b"\0")
    path.write_bytes(header + data)
    return path
