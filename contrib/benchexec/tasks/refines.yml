format_version: '2.0'
input_files:
  - ../../../fixtures/nusmv/leaky.smv
  - ../../../fixtures/nusmv/masked.smv
properties:
  - property_file: ../../../fixtures/nusmv/refinement.hq
    expected_verdict: true
