# The command and the Python package, from this checkout: rattler-build build --recipe conda
context:
  version: "0.3.0"

package:
  name: cophase
  version: ${{ version }}

source:
  path: ..

build:
  number: 0
  script:
    - cargo-bundle-licenses --format yaml --output THIRDPARTY.yml
    - ${{ PYTHON }} -m pip install . --no-deps --no-build-isolation
  python:
    entry_points:
      - cophase = cophase.__main__:main

requirements:
  build:
    - ${{ compiler('c') }}
    - ${{ stdlib('c') }}
    - ${{ compiler('rust') }} >=1.95
    - cargo-bundle-licenses
  host:
    - python >=3.10
    - pip
    - maturin >=1.9.4,<2
  run:
    - python
    - numpy >=1.23
    - pandas >=1.5

tests:
  - python:
      imports: [cophase]
  - script:
      - cophase demo --genes 300

about:
  summary: Finds the genes that cycle by fitting one Bayesian model to many time courses at once
  license: MIT OR Apache-2.0
  license_file: [LICENSE-APACHE, LICENSE-MIT, THIRDPARTY.yml]
