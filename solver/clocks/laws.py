"""The laws of clocks. Their parameters are columns, with a row for each point."""

import math
from abc import ABC, abstractmethod

import numpy as np
from scipy import special

from graph.expressions.evaluate import Floats
from solver.timed.values import Arguments

_Z95 = 1.6448536269514722
_TAILS = np.array([1e-16, 1e-12, 1e-9, 1e-6, 1e-4, 3e-3, 0.03, 0.15])
_FAR_TAILS = np.array(
    [
        1e-22,
        1e-30,
        1e-40,
        1e-52,
        1e-66,
        1e-82,
        1e-100,
        1e-125,
        1e-150,
        1e-180,
        1e-220,
        1e-260,
        1e-300,
    ]
)


class Law(ABC):
    mean: Floats
    end: Floats
    """It has run out by then for sure."""

    @abstractmethod
    def density(self, t: Floats) -> Floats: ...

    @abstractmethod
    def survival(self, t: Floats) -> Floats: ...

    @abstractmethod
    def marks(self) -> Floats:
        """Times between which it is smooth enough for one panel of Gauss's rule."""


class Fixed(Law):
    def __init__(self, time: Floats) -> None:
        self.mean = self.end = time

    def density(self, t: Floats) -> Floats:
        return np.zeros_like(t)

    def survival(self, t: Floats) -> Floats:
        """Up to and including its time, at which all its probability lies."""
        return (t <= self.end).astype(float)

    def marks(self) -> Floats:
        return self.end


class Uniform(Law):
    def __init__(self, low: Floats, high: Floats) -> None:
        self.low, self.end, self.mean = low, high, (low + high) / 2

    def density(self, t: Floats) -> Floats:
        return ((t >= self.low) & (t <= self.end)) / (self.end - self.low)

    def survival(self, t: Floats) -> Floats:
        return np.clip((self.end - t) / (self.end - self.low), 0, 1)

    def marks(self) -> Floats:
        shares: Floats = np.array([0, 1e-6, 1e-4, 1e-3, 0.01, 0.03, 0.1, 0.3, 1])
        return self.low + (self.end - self.low) * shares


class Smooth(Law):
    end = np.array([[np.inf]])
    width: Floats
    """Of its narrowest feature, in the logarithm of time."""

    @abstractmethod
    def quantile(self, tail: Floats, *, upper: bool) -> Floats: ...

    def marks(self) -> Floats:
        far = np.append(_TAILS, _FAR_TAILS)
        return np.hstack(
            [self.quantile(np.append(far[:11], 0.5), upper=False), self.quantile(far, upper=True)]
        )


class Weibull(Smooth):
    def __init__(self, shape: Floats, scale: Floats) -> None:
        self._shape, self._scale = shape, scale
        self.mean, self.width = scale * special.gamma(1 + 1 / shape), 0.45 / shape

    def density(self, t: Floats) -> Floats:
        logs = self._shape * np.log(t / self._scale)
        found: Floats = self._shape / t * np.exp(logs - np.exp(logs))
        return found

    def survival(self, t: Floats) -> Floats:
        found: Floats = np.exp(-((t / self._scale) ** self._shape))
        return found

    def quantile(self, tail: Floats, *, upper: bool) -> Floats:
        return self._scale * (-np.log(tail) if upper else -np.log1p(-tail)) ** (1 / self._shape)


class Lognormal(Smooth):
    def __init__(self, median: Floats, sigma: Floats) -> None:
        self._median, self.width, self.mean = median, sigma, median * np.exp(sigma**2 / 2)

    def density(self, t: Floats) -> Floats:
        found: Floats = np.exp(-((np.log(t / self._median) / self.width) ** 2) / 2)
        return found / (t * self.width * math.sqrt(2 * math.pi))

    def survival(self, t: Floats) -> Floats:
        return np.asarray(special.ndtr(np.log(self._median / t) / self.width))

    def quantile(self, tail: Floats, *, upper: bool) -> Floats:
        found: Floats = self._median * np.exp(
            self.width * special.ndtri(tail) * (-1 if upper else 1)
        )
        return found


class Gamma(Smooth):
    def __init__(self, shape: Floats, mean: Floats) -> None:
        self._shape, self.mean, self.width = shape, mean, 1 / np.sqrt(shape + 4)

    def density(self, t: Floats) -> Floats:
        x = t * self._shape / self.mean
        found: Floats = np.exp(self._shape * np.log(x) - x - special.gammaln(self._shape)) / t
        return found

    def survival(self, t: Floats) -> Floats:
        return np.asarray(special.gammaincc(self._shape, t * self._shape / self.mean))

    def quantile(self, tail: Floats, *, upper: bool) -> Floats:
        shapes, places = np.unique(self._shape, return_inverse=True)  # The inverses are slow.
        found: Floats = (special.gammainccinv if upper else special.gammaincinv)(
            shapes[:, None], tail
        )[places.ravel()]
        return found * self.mean / self._shape


def law_of(name: str, arguments: Arguments) -> Law:
    given = {key: value[:, None] for key, value in arguments.items()}
    if name == "after":
        return Fixed(given["time"])
    if name == "uniform":
        return Uniform(given["low"], given["high"])
    if name == "erlang":
        return Gamma(given["shape"], given["mean"])
    if name == "weibull":
        shape = given["shape"]
        return Weibull(
            shape,
            given["scale"] if "scale" in given else given["mean"] / special.gamma(1 + 1 / shape),
        )
    if "sd" in given:
        sigma = np.sqrt(np.log1p((given["sd"] / given["mean"]) ** 2))
    else:
        sigma = given["sigma"] if "sigma" in given else np.log(given["ef"]) / _Z95
    return Lognormal(
        given["median"] if "median" in given else given["mean"] * np.exp(-(sigma**2) / 2), sigma
    )


def density_sketch(law: Law) -> tuple[float, Floats]:
    """A time that takes in nearly all of it, and its density from 0 to there."""
    end = (
        law.quantile(np.array([0.01]), upper=True).item()
        if isinstance(law, Smooth)
        else 1.25 * law.end.item()
    )
    times = np.linspace(0, end, 126)[None, 1:]
    if isinstance(law, Fixed):
        return end, np.isclose(times, law.end)[0].astype(float)
    return end, law.density(times)[0]
