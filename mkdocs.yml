site_name: msrecon
site_description: Read protein and RNA sequences from mass lists
strict: true
use_directory_urls: false  # so that the pages also open from a folder
exclude_docs: |
  hooks.py
  __pycache__/
hooks: [docs/hooks.py]
watch: [configs, msrecon]

theme:
  name: readthedocs
  highlightjs: false  # it would come from the network; Pygments does the work at build time
  navigation_depth: 2
extra_css: [manual.css]

validation:
  omitted_files: warn
  unrecognized_links: warn
  absolute_links: warn
  anchors: warn

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            docstring_style: numpy
            docstring_section_style: list
            heading_level: 3
            line_length: 96
            merge_init_into_class: true
            separate_signature: true
            show_bases: false
            show_if_no_docstring: true
            show_labels: false
            show_root_heading: true
            show_signature_annotations: true
            show_source: false

nav:
  - Overview: index.md
  - quickstart.md
  - Guides:
      - guides/plan.md
      - guides/laboratory.md
      - guides/hydrolysate.md
      - guides/antibody.md
      - guides/top-down.md
      - guides/rna.md
      - guides/report.md
      - strings.md
  - Reference:
      - reference/commands.md
      - api.md
      - reference/output.md
      - reference/formats.md
      - reference/sequences.md
      - reference/configuration.md
      - reference/limits.md
      - glossary.md
  - Method:
      - method/simulation.md
      - method/reconstruction.md
  - Results:
      - Measured data: results/measured.md
      - Simulations: results/simulated.md
      - Confidence: results/confidence.md
      - The paper's claims: results/paper.md
      - results/speed.md
  - Development:
      - architecture.md
