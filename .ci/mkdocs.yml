site_name: bnp
docs_dir: ../docs
site_dir: ../site
theme:
  name: readthedocs
  highlightjs: false
validation:
  omitted_files: warn
  anchors: warn
  unrecognized_links: warn
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [..]
          options:
            extensions: [decorator_docs.py]
            show_source: false
            show_bases: false
            show_if_no_docstring: true
            show_attribute_values: false
            show_signature_annotations: true
            separate_signature: true
            line_length: 100
            heading_level: 3
            members_order: source
            filters: ["!^_"]
nav:
  - index.md
  - Using bnp: [solving.md, long-searches.md, settings.md, programme.md, walkthrough.md, certificates.md, files.md, importing.md, reports.md, experiments.md]
  - Your own ideas: [tutorial.md, plugins.md, traces.md, discovery.md, model.md, variants.md, api.md]
  - Results: [benchmarks.md, paper.md, findings.md]
  - How it works: [formulation.md, numerics.md, proof-format.md, architecture.md, glossary.md, CONTRIBUTING.md]
