site_name: compas_cem
site_description: Form-finding for structures that mix tension and compression
use_directory_urls: false  # so that the site opens from a folder, with no server
exclude_docs: scripts/
hooks: [docs/scripts/site_hooks.py]

theme:
  name: material
  font: false
  palette: { primary: blue grey, accent: red }
  features: [content.code.copy, navigation.footer, navigation.sections]
extra_css: [site.css]

markdown_extensions:
  - pymdownx.superfences
  - toc: { permalink: true }

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [src]
          options:
            heading_level: 1
            show_root_heading: true
            show_source: false
            separate_signature: true
            members_order: alphabetical
            merge_init_into_class: true
            filters: ["!^_"]

validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn

not_in_nav: examples/

nav:
  - Start: index.md
  - Tutorials:
      - cem.md
      - tutorial.md
      - gridshell.md
      - definitions.md
      - gallery.md
  - How to:
      - grasshopper.md
      - rhino.md
      - blender.md
      - drawings.md
      - bars.md
      - surfaces.md
      - engineering.md
      - analysis.md
      - exploring.md
      - pictures.md
      - report.md
  - Reference:
      - glossary.md
      - components.md
      - python.md
      - Python docstrings:  # The hooks write these pages.
          - api/compas_cem.md
          - api/compas_cem.diagrams.md
          - api/compas_cem.elements.md
          - api/compas_cem.loads.md
          - api/compas_cem.supports.md
          - api/compas_cem.equilibrium.md
          - api/compas_cem.optimization.md
          - api/compas_cem.proposal.md
          - api/compas_cem.engineering.md
          - api/compas_cem.exploration.md
          - api/compas_cem.demos.md
          - api/compas_cem.drawing.md
          - api/compas_cem.plotters.md
          - api/compas_cem.files.md
          - api/compas_cem.rpc.md
      - files.md
      - lines.md
      - notes.md
      - service.md
      - method.md
      - performance.md
      - architecture.md
