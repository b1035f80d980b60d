<?xml version="1.0" encoding="UTF-8"?>
<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" xmlns:sbml="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2">
  <model metaid="meta_chitnis2008" id="chitnis2008" name="Malaria (Chitnis et al. 2008)" sboTerm="SBO:0000293" substanceUnits="item" timeUnits="day" extentUnits="item">
    <notes>
      <body xmlns="http://www.w3.org/1999/xhtml">
        <p>Malaria between people and mosquitoes, after Chitnis, Hyman and Cushing (2008), Determining important parameters in the spread of malaria through the sensitivity analysis of a mathematical model, Bulletin of Mathematical Biology 70, 1272-1296. Baseline_dummy_variable chooses the paper's values for low (0) or high (1) transmission.</p>
      </body>
    </notes>
    <annotation>
      <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/" xmlns:bqmodel="http://biomodels.net/model-qualifiers/">
        <rdf:Description rdf:about="#meta_chitnis2008">
          <bqmodel:isDescribedBy>
            <rdf:Bag>
              <rdf:li rdf:resource="https://identifiers.org/doi:10.1007/s11538-008-9299-0"/>
            </rdf:Bag>
          </bqmodel:isDescribedBy>
          <bqbiol:isVersionOf>
            <rdf:Bag>
              <rdf:li rdf:resource="https://identifiers.org/doid:12365"/>
            </rdf:Bag>
          </bqbiol:isVersionOf>
          <bqbiol:hasTaxon>
            <rdf:Bag>
              <rdf:li rdf:resource="https://identifiers.org/taxonomy:9606"/>
            </rdf:Bag>
          </bqbiol:hasTaxon>
        </rdf:Description>
      </rdf:RDF>
    </annotation>
    <listOfUnitDefinitions>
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
      <species id="Susceptible_Human" name="Susceptible people" compartment="population" initialAmount="600" substanceUnits="item" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false"/>
      <species id="Exposed_Human" name="Exposed people" compartment="population" initialAmount="20" substanceUnits="item" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false"/>
      <species id="Infected_Human" name="Infectious people" compartment="population" initialAmount="3" substanceUnits="item" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false"/>
      <species id="Recovered" name="Recovered people" compartment="population" initialAmount="0" substanceUnits="item" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false"/>
      <species id="Susceptible_Mosquito" name="Susceptible mosquitoes" compartment="population" initialAmount="2400" substanceUnits="item" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false"/>
      <species id="Exposed_Mosquito" name="Exposed mosquitoes" compartment="population" initialAmount="30" substanceUnits="item" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false"/>
      <species id="Infected_Mosquito" name="Infectious mosquitoes" compartment="population" initialAmount="5" substanceUnits="item" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false"/>
    </listOfSpecies>
    <listOfParameters>
      <parameter id="Baseline_dummy_variable" name="High transmission" value="0" units="dimensionless" constant="true"/>
      <parameter id="Capital_lambda_h" name="Immigrants a day" value="0.041" units="dimensionless" constant="true"/>
      <parameter id="Psi_h" name="Birth rate of people" value="5.5e-05" units="dimensionless" constant="true"/>
      <parameter id="Psi_v" name="Birth rate of mosquitoes" value="0.13" units="dimensionless" constant="true"/>
      <parameter id="sigma_v" name="Bites that a mosquito wants a day" value="0.33" units="dimensionless" constant="true"/>
      <parameter id="sigma_h" name="Most bites that a person gets a day" value="4.3" units="dimensionless" constant="true"/>
      <parameter id="Beta_hv" name="Chance that an infectious bite infects" value="0.022" units="dimensionless" constant="true"/>
      <parameter id="Beta_vh" name="Chance that an infectious person infects a mosquito" value="0.24" units="dimensionless" constant="true"/>
      <parameter id="Beta_tilde_vh" name="Chance that a recovered person infects a mosquito" value="0.024" units="dimensionless" constant="true"/>
      <parameter id="v_h" name="Rate at which people become infectious" value="0.1" units="dimensionless" constant="true"/>
      <parameter id="v_v" name="Rate at which mosquitoes become infectious" value="0.083" units="dimensionless" constant="true"/>
      <parameter id="gamma_h" name="Recovery rate" value="0.0035" units="dimensionless" constant="true"/>
      <parameter id="delta_h" name="Death rate from malaria" value="1.8e-05" units="dimensionless" constant="true"/>
      <parameter id="rho_h" name="Rate at which immunity is lost" value="0.0027" units="dimensionless" constant="true"/>
      <parameter id="u_1h" name="Rate at which people die or leave" value="8.8e-06" units="dimensionless" constant="true"/>
      <parameter id="u_2h" name="Its rise with each person" value="2e-07" units="dimensionless" constant="true"/>
      <parameter id="u_1v" name="Death rate of mosquitoes" value="0.033" units="dimensionless" constant="true"/>
      <parameter id="u_2v" name="Its rise with each mosquito" value="4e-05" units="dimensionless" constant="true"/>
      <parameter id="N_h" name="People" units="dimensionless" constant="false"/>
      <parameter id="N_v" name="Mosquitoes" units="dimensionless" constant="false"/>
      <parameter id="bites" name="Bites a day, by one mosquito on one person" units="dimensionless" constant="false"/>
      <parameter id="lambda_h" name="Force of infection on people" units="dimensionless" constant="false"/>
      <parameter id="lambda_v" name="Force of infection on mosquitoes" units="dimensionless" constant="false"/>
      <parameter id="f_h" units="dimensionless" constant="false"/>
      <parameter id="f_v" units="dimensionless" constant="false"/>
    </listOfParameters>
    <listOfInitialAssignments>
      <initialAssignment symbol="Capital_lambda_h">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><piecewise><piece><cn sbml:units="dimensionless">0.041</cn><apply><eq/><ci>Baseline_dummy_variable</ci><cn sbml:units="dimensionless" type="integer">0</cn></apply></piece><otherwise><cn sbml:units="dimensionless">0.033</cn></otherwise></piecewise></math>
      </initialAssignment>
      <initialAssignment symbol="Psi_h">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><piecewise><piece><cn sbml:units="dimensionless">0.000055</cn><apply><eq/><ci>Baseline_dummy_variable</ci><cn sbml:units="dimensionless" type="integer">0</cn></apply></piece><otherwise><cn sbml:units="dimensionless">0.00011</cn></otherwise></piecewise></math>
      </initialAssignment>
      <initialAssignment symbol="sigma_v">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><piecewise><piece><cn sbml:units="dimensionless">0.33</cn><apply><eq/><ci>Baseline_dummy_variable</ci><cn sbml:units="dimensionless" type="integer">0</cn></apply></piece><otherwise><cn sbml:units="dimensionless">0.5</cn></otherwise></piecewise></math>
      </initialAssignment>
      <initialAssignment symbol="sigma_h">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><piecewise><piece><cn sbml:units="dimensionless">4.3</cn><apply><eq/><ci>Baseline_dummy_variable</ci><cn sbml:units="dimensionless" type="integer">0</cn></apply></piece><otherwise><cn sbml:units="dimensionless" type="integer">19</cn></otherwise></piecewise></math>
      </initialAssignment>
      <initialAssignment symbol="Beta_vh">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><piecewise><piece><cn sbml:units="dimensionless">0.24</cn><apply><eq/><ci>Baseline_dummy_variable</ci><cn sbml:units="dimensionless" type="integer">0</cn></apply></piece><otherwise><cn sbml:units="dimensionless">0.48</cn></otherwise></piecewise></math>
      </initialAssignment>
      <initialAssignment symbol="Beta_tilde_vh">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><piecewise><piece><cn sbml:units="dimensionless">0.024</cn><apply><eq/><ci>Baseline_dummy_variable</ci><cn sbml:units="dimensionless" type="integer">0</cn></apply></piece><otherwise><cn sbml:units="dimensionless">0.048</cn></otherwise></piecewise></math>
      </initialAssignment>
      <initialAssignment symbol="v_v">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><piecewise><piece><cn sbml:units="dimensionless">0.083</cn><apply><eq/><ci>Baseline_dummy_variable</ci><cn sbml:units="dimensionless" type="integer">0</cn></apply></piece><otherwise><cn sbml:units="dimensionless">0.091</cn></otherwise></piecewise></math>
      </initialAssignment>
      <initialAssignment symbol="delta_h">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><piecewise><piece><cn sbml:units="dimensionless">0.000018</cn><apply><eq/><ci>Baseline_dummy_variable</ci><cn sbml:units="dimensionless" type="integer">0</cn></apply></piece><otherwise><cn sbml:units="dimensionless">0.00009</cn></otherwise></piecewise></math>
      </initialAssignment>
      <initialAssignment symbol="rho_h">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><piecewise><piece><cn sbml:units="dimensionless">0.0027</cn><apply><eq/><ci>Baseline_dummy_variable</ci><cn sbml:units="dimensionless" type="integer">0</cn></apply></piece><otherwise><cn sbml:units="dimensionless">0.00055</cn></otherwise></piecewise></math>
      </initialAssignment>
      <initialAssignment symbol="u_1h">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><piecewise><piece><cn sbml:units="dimensionless">0.0000088</cn><apply><eq/><ci>Baseline_dummy_variable</ci><cn sbml:units="dimensionless" type="integer">0</cn></apply></piece><otherwise><cn sbml:units="dimensionless">0.000016</cn></otherwise></piecewise></math>
      </initialAssignment>
      <initialAssignment symbol="u_2h">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><piecewise><piece><cn sbml:units="dimensionless">0.0000002</cn><apply><eq/><ci>Baseline_dummy_variable</ci><cn sbml:units="dimensionless" type="integer">0</cn></apply></piece><otherwise><cn sbml:units="dimensionless">0.0000003</cn></otherwise></piecewise></math>
      </initialAssignment>
      <initialAssignment symbol="u_2v">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><piecewise><piece><cn sbml:units="dimensionless">0.00004</cn><apply><eq/><ci>Baseline_dummy_variable</ci><cn sbml:units="dimensionless" type="integer">0</cn></apply></piece><otherwise><cn sbml:units="dimensionless">0.00002</cn></otherwise></piecewise></math>
      </initialAssignment>
      <initialAssignment symbol="Susceptible_Human">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><piecewise><piece><cn sbml:units="dimensionless" type="integer">600</cn><apply><eq/><ci>Baseline_dummy_variable</ci><cn sbml:units="dimensionless" type="integer">0</cn></apply></piece><otherwise><cn sbml:units="dimensionless" type="integer">500</cn></otherwise></piecewise></math>
      </initialAssignment>
      <initialAssignment symbol="Exposed_Human">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><piecewise><piece><cn sbml:units="dimensionless" type="integer">20</cn><apply><eq/><ci>Baseline_dummy_variable</ci><cn sbml:units="dimensionless" type="integer">0</cn></apply></piece><otherwise><cn sbml:units="dimensionless" type="integer">10</cn></otherwise></piecewise></math>
      </initialAssignment>
      <initialAssignment symbol="Infected_Human">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><piecewise><piece><cn sbml:units="dimensionless" type="integer">3</cn><apply><eq/><ci>Baseline_dummy_variable</ci><cn sbml:units="dimensionless" type="integer">0</cn></apply></piece><otherwise><cn sbml:units="dimensionless" type="integer">30</cn></otherwise></piecewise></math>
      </initialAssignment>
      <initialAssignment symbol="Susceptible_Mosquito">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><piecewise><piece><cn sbml:units="dimensionless" type="integer">2400</cn><apply><eq/><ci>Baseline_dummy_variable</ci><cn sbml:units="dimensionless" type="integer">0</cn></apply></piece><otherwise><cn sbml:units="dimensionless" type="integer">4000</cn></otherwise></piecewise></math>
      </initialAssignment>
      <initialAssignment symbol="Exposed_Mosquito">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><piecewise><piece><cn sbml:units="dimensionless" type="integer">30</cn><apply><eq/><ci>Baseline_dummy_variable</ci><cn sbml:units="dimensionless" type="integer">0</cn></apply></piece><otherwise><cn sbml:units="dimensionless" type="integer">100</cn></otherwise></piecewise></math>
      </initialAssignment>
      <initialAssignment symbol="Infected_Mosquito">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><piecewise><piece><cn sbml:units="dimensionless" type="integer">5</cn><apply><eq/><ci>Baseline_dummy_variable</ci><cn sbml:units="dimensionless" type="integer">0</cn></apply></piece><otherwise><cn sbml:units="dimensionless" type="integer">50</cn></otherwise></piecewise></math>
      </initialAssignment>
    </listOfInitialAssignments>
    <listOfRules>
      <assignmentRule variable="N_h">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><plus/><ci>Susceptible_Human</ci><ci>Exposed_Human</ci><ci>Infected_Human</ci><ci>Recovered</ci></apply></math>
      </assignmentRule>
      <assignmentRule variable="N_v">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><plus/><ci>Susceptible_Mosquito</ci><ci>Exposed_Mosquito</ci><ci>Infected_Mosquito</ci></apply></math>
      </assignmentRule>
      <assignmentRule variable="bites">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><divide/><apply><times/><ci>sigma_v</ci><ci>sigma_h</ci></apply><apply><plus/><apply><times/><ci>sigma_v</ci><ci>N_v</ci></apply><apply><times/><ci>sigma_h</ci><ci>N_h</ci></apply></apply></apply></math>
      </assignmentRule>
      <assignmentRule variable="lambda_h">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>bites</ci><ci>Beta_hv</ci><ci>Infected_Mosquito</ci></apply></math>
      </assignmentRule>
      <assignmentRule variable="lambda_v">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>bites</ci><apply><plus/><apply><times/><ci>Beta_vh</ci><ci>Infected_Human</ci></apply><apply><times/><ci>Beta_tilde_vh</ci><ci>Recovered</ci></apply></apply></apply></math>
      </assignmentRule>
      <assignmentRule variable="f_h">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><plus/><ci>u_1h</ci><apply><times/><ci>u_2h</ci><ci>N_h</ci></apply></apply></math>
      </assignmentRule>
      <assignmentRule variable="f_v">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><plus/><ci>u_1v</ci><apply><times/><ci>u_2v</ci><ci>N_v</ci></apply></apply></math>
      </assignmentRule>
    </listOfRules>
    <listOfReactions>
      <reaction id="Human_Immigration" sboTerm="SBO:0000375" reversible="false">
        <listOfProducts>
          <speciesReference species="Susceptible_Human" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><ci>Capital_lambda_h</ci></math>
        </kineticLaw>
      </reaction>
      <reaction id="Human_Birth" sboTerm="SBO:0000375" reversible="false">
        <listOfProducts>
          <speciesReference species="Susceptible_Human" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>Psi_h</ci><ci>N_h</ci></apply></math>
        </kineticLaw>
      </reaction>
      <reaction id="Human_Infection" sboTerm="SBO:0000375" reversible="false">
        <listOfReactants>
          <speciesReference species="Susceptible_Human" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="Exposed_Human" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>lambda_h</ci><ci>Susceptible_Human</ci></apply></math>
        </kineticLaw>
      </reaction>
      <reaction id="Human_disease_progression" sboTerm="SBO:0000375" reversible="false">
        <listOfReactants>
          <speciesReference species="Exposed_Human" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="Infected_Human" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>v_h</ci><ci>Exposed_Human</ci></apply></math>
        </kineticLaw>
      </reaction>
      <reaction id="Human_Recovery" sboTerm="SBO:0000375" reversible="false">
        <listOfReactants>
          <speciesReference species="Infected_Human" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="Recovered" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>gamma_h</ci><ci>Infected_Human</ci></apply></math>
        </kineticLaw>
      </reaction>
      <reaction id="Human_Loss_of_Immunity" sboTerm="SBO:0000375" reversible="false">
        <listOfReactants>
          <speciesReference species="Recovered" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="Susceptible_Human" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>rho_h</ci><ci>Recovered</ci></apply></math>
        </kineticLaw>
      </reaction>
      <reaction id="Human_disease_induced_death" sboTerm="SBO:0000375" reversible="false">
        <listOfReactants>
          <speciesReference species="Infected_Human" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>delta_h</ci><ci>Infected_Human</ci></apply></math>
        </kineticLaw>
      </reaction>
      <reaction id="Mosquito_birth" sboTerm="SBO:0000375" reversible="false">
        <listOfProducts>
          <speciesReference species="Susceptible_Mosquito" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>Psi_v</ci><ci>N_v</ci></apply></math>
        </kineticLaw>
      </reaction>
      <reaction id="Mosquito_infection" sboTerm="SBO:0000375" reversible="false">
        <listOfReactants>
          <speciesReference species="Susceptible_Mosquito" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="Exposed_Mosquito" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>lambda_v</ci><ci>Susceptible_Mosquito</ci></apply></math>
        </kineticLaw>
      </reaction>
      <reaction id="Mosquito_disease_progression" sboTerm="SBO:0000375" reversible="false">
        <listOfReactants>
          <speciesReference species="Exposed_Mosquito" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="Infected_Mosquito" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>v_v</ci><ci>Exposed_Mosquito</ci></apply></math>
        </kineticLaw>
      </reaction>
      <reaction id="Susceptible_Human_natural_death" sboTerm="SBO:0000375" reversible="false">
        <listOfReactants>
          <speciesReference species="Susceptible_Human" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>f_h</ci><ci>Susceptible_Human</ci></apply></math>
        </kineticLaw>
      </reaction>
      <reaction id="Exposed_Human_natural_death" sboTerm="SBO:0000375" reversible="false">
        <listOfReactants>
          <speciesReference species="Exposed_Human" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>f_h</ci><ci>Exposed_Human</ci></apply></math>
        </kineticLaw>
      </reaction>
      <reaction id="Infected_Human_natural_death" sboTerm="SBO:0000375" reversible="false">
        <listOfReactants>
          <speciesReference species="Infected_Human" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>f_h</ci><ci>Infected_Human</ci></apply></math>
        </kineticLaw>
      </reaction>
      <reaction id="Recovered_natural_death" sboTerm="SBO:0000375" reversible="false">
        <listOfReactants>
          <speciesReference species="Recovered" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>f_h</ci><ci>Recovered</ci></apply></math>
        </kineticLaw>
      </reaction>
      <reaction id="Susceptible_Mosquito_natural_death" sboTerm="SBO:0000375" reversible="false">
        <listOfReactants>
          <speciesReference species="Susceptible_Mosquito" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>f_v</ci><ci>Susceptible_Mosquito</ci></apply></math>
        </kineticLaw>
      </reaction>
      <reaction id="Exposed_Mosquito_natural_death" sboTerm="SBO:0000375" reversible="false">
        <listOfReactants>
          <speciesReference species="Exposed_Mosquito" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>f_v</ci><ci>Exposed_Mosquito</ci></apply></math>
        </kineticLaw>
      </reaction>
      <reaction id="Infected_Mosquito_natural_death" sboTerm="SBO:0000375" reversible="false">
        <listOfReactants>
          <speciesReference species="Infected_Mosquito" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>f_v</ci><ci>Infected_Mosquito</ci></apply></math>
        </kineticLaw>
      </reaction>
    </listOfReactions>
  </model>
</sbml>
