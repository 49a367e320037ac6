"""Writes tests/fixtures/time_series/peers.json: SciPy, PyWavelets and nilearn on a synthetic signal."""

import json
from pathlib import Path

import numpy as np
import pywt
from nilearn.signal import clean
from scipy import signal

TR = 0.8
# The same formula is in tests/it/signal/time_series.rs.
t = np.arange(64.0)[:, None]
k = np.arange(1.0, 5.0)
x = np.sin(0.37 * k * t) + np.cos(0.011 * t * t / k) + 0.02 * k * t + k
signals, confounds = x[:, :2], x[:, 2:]

values = {"detrend": signal.detrend(signals, axis=0)}
for order in (1, 2, 5):
    for kind, band in (("bandpass", [0.02, 0.2]), ("lowpass", 0.2), ("highpass", 0.02)):
        sections = signal.butter(order, band, kind, fs=1 / TR, output="sos")
        values[f"{kind} {order}"] = signal.sosfiltfilt(sections, signals, axis=0)

# PyWavelets centres its filters, and signs the wavelet filter the other way than Percival and Walden.
scaling_filters = {
    "haar": pywt.Wavelet("haar").dec_lo,
    "d4": pywt.Wavelet("db2").rec_lo,
    "la8": pywt.Wavelet("sym4").dec_lo,
}
for name, taps in scaling_filters.items():
    wavelet = pywt.Wavelet(name, filter_bank=pywt.orthogonal_filter_bank(taps[::-1]))
    wavelet.orthogonal = True
    for scale in (1, 3):
        detail = pywt.swt(signals, wavelet, level=scale, axis=0, norm=True)[0][1]
        values[f"{name} {scale}"] = -np.roll(detail, len(taps) // 2 * (2**scale - 1), axis=0)

cleaned = clean(
    signals[4:], confounds=confounds[4:], detrend=True, standardize=None, low_pass=0.2, high_pass=0.02, t_r=TR
)
# nilearn regresses without an intercept.
values["clean"] = cleaned - cleaned.mean(axis=0)

path = Path(__file__).parent.parent / "fixtures" / "time_series" / "peers.json"
lines = [f'"{name}": {json.dumps(np.round(value, 10).ravel().tolist())}' for name, value in values.items()]
path.write_text("{\n" + ",\n".join(lines) + "\n}\n")
