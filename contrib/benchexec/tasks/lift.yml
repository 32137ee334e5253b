format_version: '2.0'
input_files:
  - ../../../fixtures/nusmv/lift.smv
properties:
  - property_file: own.prp
    expected_verdict: false
