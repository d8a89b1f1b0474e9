"""Only what pyproject.toml cannot say: all packages, and docs/ as the manual inside `resources`."""

from setuptools import find_packages, setup

setup(
    packages=[
        *find_packages(include=["sojourn*", "gui*", "exchange*", "solver*", "graph*", "resources"]),
        "resources.manual",
    ],
    package_dir={"resources.manual": "docs"},
)
