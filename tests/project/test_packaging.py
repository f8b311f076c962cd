import tomllib

import yaml
from conftest import ROOT
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import riskkit

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
EXTRAS = PROJECT["optional-dependencies"]
DECLARED = [*PROJECT["dependencies"], *(each for extra in EXTRAS.values() for each in extra)]
NOT_ON_CONDA_FORGE = {"python-calamine", "oxidd", "playwright", "sphinx-mathjax-offline"}


def ranges(requirements):
    return {canonicalize_name(each.name): each.specifier for each in map(Requirement, requirements)}


def test_the_citation_is_of_this_version():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text(encoding="utf-8"))
    assert (citation["version"], citation["license"]) == (riskkit.__version__, PROJECT["license"])


def test_the_tested_versions_lie_in_the_declared_ranges():
    lines = (ROOT / "constraints.txt").read_text(encoding="utf-8").splitlines()
    pins = (line.split("==") for line in lines if not line.startswith("#"))
    tested = {canonicalize_name(name): version for name, version in pins}
    for wanted in map(Requirement, DECLARED):
        assert tested[canonicalize_name(wanted.name)] in wanted.specifier, wanted


def test_conda_installs_what_make_does():
    environment = yaml.safe_load((ROOT / "environment.yml").read_text(encoding="utf-8"))
    python, *packages, _, pip = environment["dependencies"]
    assert python.startswith(f"python{PROJECT['requires-python']}")
    extras = f".[{','.join(EXTRAS)}]"
    assert pip["pip"] == [f"--editable {extras}"]
    assert ranges(packages).items() <= ranges(DECLARED).items()
    assert ranges(DECLARED).keys() - ranges(packages).keys() == NOT_ON_CONDA_FORGE
    assert f'--constraint constraints.txt --editable "{extras}"' in (ROOT / "Makefile").read_text()
