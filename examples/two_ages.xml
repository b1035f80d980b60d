<?xml version="1.0" encoding="UTF-8"?>
<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" xmlns:sbml="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2">
  <model id="two_ages" name="Vaccinating the young and the old" sboTerm="SBO:0000293" substanceUnits="item" timeUnits="day" extentUnits="item">
    <notes>
      <body xmlns="http://www.w3.org/1999/xhtml">
        <p>An illustration with invented values. The young spread the infection, the old die of it, and each group's susceptibles are vaccinated at their own rate.</p>
      </body>
    </notes>
    <listOfUnitDefinitions>
      <unitDefinition id="per_day" name="per day">
        <listOfUnits>
          <unit kind="second" exponent="-1" scale="0" multiplier="86400"/>
        </listOfUnits>
      </unitDefinition>
      <unitDefinition id="day" name="day">
        <listOfUnits>
          <unit kind="second" exponent="1" scale="0" multiplier="86400"/>
        </listOfUnits>
      </unitDefinition>
    </listOfUnitDefinitions>
    <listOfCompartments>
      <compartment id="population" spatialDimensions="3" size="1" units="dimensionless" constant="true"/>
    </listOfCompartments>
    <listOfSpecies>
      <species id="S_young" name="Susceptible, young" compartment="population" initialAmount="69900" substanceUnits="item" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false"/>
      <species id="I_young" name="Infectious, young" compartment="population" initialAmount="100" substanceUnits="item" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false"/>
      <species id="S_old" name="Susceptible, old" compartment="population" initialAmount="29990" substanceUnits="item" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false"/>
      <species id="I_old" name="Infectious, old" compartment="population" initialAmount="10" substanceUnits="item" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false"/>
      <species id="Recovered" compartment="population" initialAmount="0" substanceUnits="item" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false"/>
      <species id="Deaths" compartment="population" initialAmount="0" substanceUnits="item" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false"/>
      <species id="Doses" name="Vaccinated, one dose each" compartment="population" initialAmount="0" substanceUnits="item" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false"/>
    </listOfSpecies>
    <listOfParameters>
      <parameter id="N" name="Population" value="100000" units="item" constant="true"/>
      <parameter id="gamma" name="Rate of leaving the infectious state" value="0.15" units="per_day" constant="true"/>
      <parameter id="beta_yy" name="Transmission to the young from the young" value="0.4" units="per_day" constant="true"/>
      <parameter id="beta_yo" name="Transmission between the groups" value="0.1" units="per_day" constant="true"/>
      <parameter id="beta_oo" name="Transmission to the old from the old" value="0.2" units="per_day" constant="true"/>
      <parameter id="fatality_young" name="Deaths per infection, young" value="0.001" units="dimensionless" constant="true"/>
      <parameter id="v_young" name="Vaccination rate, young" value="0.005" units="per_day" constant="true"/>
      <parameter id="fatality_old" name="Deaths per infection, old" value="0.03" units="dimensionless" constant="true"/>
      <parameter id="v_old" name="Vaccination rate, old" value="0.005" units="per_day" constant="true"/>
    </listOfParameters>
    <listOfReactions>
      <reaction id="infection_young" sboTerm="SBO:0000375" reversible="false">
        <listOfReactants>
          <speciesReference species="S_young" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="I_young" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <listOfModifiers>
          <modifierSpeciesReference species="I_old"/>
        </listOfModifiers>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><apply><divide/><apply><plus/><apply><times/><ci>beta_yy</ci><ci>I_young</ci></apply><apply><times/><ci>beta_yo</ci><ci>I_old</ci></apply></apply><ci>N</ci></apply><ci>S_young</ci></apply></math>
        </kineticLaw>
      </reaction>
      <reaction id="recovery_young" sboTerm="SBO:0000375" reversible="false">
        <listOfReactants>
          <speciesReference species="I_young" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="Recovered" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><apply><minus/><cn sbml:units="dimensionless" type="integer">1</cn><ci>fatality_young</ci></apply><ci>gamma</ci><ci>I_young</ci></apply></math>
        </kineticLaw>
      </reaction>
      <reaction id="death_young" sboTerm="SBO:0000375" reversible="false">
        <listOfReactants>
          <speciesReference species="I_young" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="Deaths" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>fatality_young</ci><ci>gamma</ci><ci>I_young</ci></apply></math>
        </kineticLaw>
      </reaction>
      <reaction id="vaccination_young" sboTerm="SBO:0000375" reversible="false">
        <listOfReactants>
          <speciesReference species="S_young" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="Doses" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>v_young</ci><ci>S_young</ci></apply></math>
        </kineticLaw>
      </reaction>
      <reaction id="infection_old" sboTerm="SBO:0000375" reversible="false">
        <listOfReactants>
          <speciesReference species="S_old" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="I_old" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <listOfModifiers>
          <modifierSpeciesReference species="I_young"/>
        </listOfModifiers>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><apply><divide/><apply><plus/><apply><times/><ci>beta_yo</ci><ci>I_young</ci></apply><apply><times/><ci>beta_oo</ci><ci>I_old</ci></apply></apply><ci>N</ci></apply><ci>S_old</ci></apply></math>
        </kineticLaw>
      </reaction>
      <reaction id="recovery_old" sboTerm="SBO:0000375" reversible="false">
        <listOfReactants>
          <speciesReference species="I_old" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="Recovered" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><apply><minus/><cn sbml:units="dimensionless" type="integer">1</cn><ci>fatality_old</ci></apply><ci>gamma</ci><ci>I_old</ci></apply></math>
        </kineticLaw>
      </reaction>
      <reaction id="death_old" sboTerm="SBO:0000375" reversible="false">
        <listOfReactants>
          <speciesReference species="I_old" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="Deaths" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>fatality_old</ci><ci>gamma</ci><ci>I_old</ci></apply></math>
        </kineticLaw>
      </reaction>
      <reaction id="vaccination_old" sboTerm="SBO:0000375" reversible="false">
        <listOfReactants>
          <speciesReference species="S_old" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="Doses" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>v_old</ci><ci>S_old</ci></apply></math>
        </kineticLaw>
      </reaction>
    </listOfReactions>
  </model>
</sbml>
