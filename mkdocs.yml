site_name: jsagv
site_description: Job shop scheduling with AGVs
use_directory_urls: false  # so that the site also works when it is opened from a folder
exclude_docs: |
  /hooks.py
  __pycache__/
extra_css: [site.css]
hooks: [docs/hooks.py]
validation:
  anchors: warn
  omitted_files: warn
  unrecognized_links: warn

theme:
  name: material
  font: false
  features: [content.code.copy, navigation.footer, navigation.sections]
markdown_extensions: [pymdownx.highlight, pymdownx.superfences, tables, toc: {permalink: true}]
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [., agents, baselines]
          options:
            docstring_style: numpy
            docstring_options: {warnings: false}  # a class's fields are listed as its parameters
            docstring_section_style: list
            filters: ["!^_"]
            heading_level: 2
            show_root_heading: true
            show_source: false
            show_bases: false

nav:
  - Home: index.md
  - Which environment, and which method: choosing.md
  - Tutorials:
      - Train a rule selector: tutorials/selector.md
      - Your own features, reward and rule: tutorials/own-ideas.md
      - Rules for a live shop: tutorials/live.md
      - Plan a week: planning.md
  - The model:
      - Shops: problem.md
      - The limits of a real floor: floor.md
      - Steps and rules: rules.md
      - When things go wrong: dynamic.md
      - The live shop: live.md
  - For researchers:
      - Environments: environments.md
      - State, moves and policies: research.md
      - Agents and training: agents.md
      - Methods: methods.md
      - Evaluation: evaluation.md
      - Benchmarks: benchmarks.md
      - The paper's study: paper.md
  - For planners:
      - Your own files: files.md
      - Plans and replans: replanning.md
      - Risk, and what would help: risk.md
  - Look up:
      - Glossary: glossary.md
      - Commands: reference/commands.md
      - Python: reference/python.md
      - Observations: observations.md
      - File formats: reference/formats.md
      - Architecture: architecture.md
