format_version: '2.0'
input_files:
  - ../../../fixtures/nusmv/masked.smv
  - ../../../fixtures/nusmv/leaky.smv
properties:
  - property_file: ../../../fixtures/nusmv/refinement.hq
    expected_verdict: false
