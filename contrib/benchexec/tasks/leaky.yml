format_version: '2.0'
input_files:
  - ../../../fixtures/nusmv/leaky.smv
properties:
  - property_file: ../../../fixtures/nusmv/noninterference.hq
    expected_verdict: false
