<?xml version="1.0"?>
<!-- docs/benchexec.md says how to run this. -->
<benchmark tool="toolinfo.htsl" timelimit="20 s" walltimelimit="10 s" memlimit="2 GB" cpuCores="2">
  <rundefinition name="auto"/>
  <rundefinition name="finite">
    <option name="--engine">finite</option>
  </rundefinition>

  <tasks name="hyperproperties">
    <include>tasks/*.yml</include>
    <propertyfile>../../fixtures/nusmv/noninterference.hq</propertyfile>
  </tasks>
  <tasks name="refinement">
    <include>tasks/*.yml</include>
    <propertyfile>../../fixtures/nusmv/refinement.hq</propertyfile>
  </tasks>
  <tasks name="own-properties">
    <include>tasks/*.yml</include>
    <propertyfile>tasks/own.prp</propertyfile>
  </tasks>

  <columns>
    <column title="engine">engine</column>
  </columns>
</benchmark>
