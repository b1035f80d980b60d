<?xml version="1.0" encoding="UTF-8"?>
<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" xmlns:sbml="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2">
  <model metaid="meta_kim2021_sird" id="kim2021_sird" name="Efficacy and reach: kim" sboTerm="SBO:0000293" substanceUnits="item" timeUnits="day" extentUnits="item">
    <notes>
      <body xmlns="http://www.w3.org/1999/xhtml">
        <p>Kim, Pekgün, Yıldırım and Keskinocak (2021), Resource allocation for different types of vaccines against COVID-19: tradeoffs and synergies between efficacy and reach.</p>
      </body>
    </notes>
    <annotation>
      <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:dcterms="http://purl.org/dc/terms/" xmlns:vCard4="http://www.w3.org/2006/vcard/ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
        <rdf:Description rdf:about="#meta_kim2021_sird">
          <dcterms:creator>
            <rdf:Bag>
              <rdf:li rdf:parseType="Resource">
                <vCard4:fn rdf:parseType="Resource">
                  <vCard4:text>vaxalloc</vCard4:text>
                </vCard4:fn>
              </rdf:li>
            </rdf:Bag>
          </dcterms:creator>
          <dcterms:created rdf:parseType="Resource">
            <dcterms:W3CDTF>2026-12-24T00:00:00Z</dcterms:W3CDTF>
          </dcterms:created>
          <dcterms:modified rdf:parseType="Resource">
            <dcterms:W3CDTF>2026-12-24T00:00:00Z</dcterms:W3CDTF>
          </dcterms:modified>
          <bqbiol:isVersionOf>
            <rdf:Bag>
              <rdf:li rdf:resource="https://identifiers.org/DOID:0080600"/>
            </rdf:Bag>
          </bqbiol:isVersionOf>
          <bqbiol:hasTaxon>
            <rdf:Bag>
              <rdf:li rdf:resource="https://identifiers.org/taxonomy:9606"/>
            </rdf:Bag>
          </bqbiol:hasTaxon>
          <bqbiol:hasTaxon>
            <rdf:Bag>
              <rdf:li rdf:resource="https://identifiers.org/taxonomy:2697049"/>
            </rdf:Bag>
          </bqbiol:hasTaxon>
          <bqbiol:hasProperty>
            <rdf:Bag>
              <rdf:li rdf:resource="https://identifiers.org/mamo:MAMO_0000028"/>
            </rdf:Bag>
          </bqbiol:hasProperty>
        </rdf:Description>
      </rdf:RDF>
    </annotation>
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
      <unitDefinition id="item_per_day" name="item per day">
        <listOfUnits>
          <unit kind="item" exponent="1" scale="0" multiplier="1"/>
          <unit kind="second" exponent="-1" scale="0" multiplier="86400"/>
        </listOfUnits>
      </unitDefinition>
    </listOfUnitDefinitions>
    <listOfCompartments>
      <compartment id="population_" spatialDimensions="3" size="1" units="dimensionless" constant="true"/>
    </listOfCompartments>
    <listOfSpecies>
      <species metaid="meta_susceptible" id="susceptible" name="susceptible" sboTerm="SBO:0000240" compartment="population_" initialAmount="313038000" substanceUnits="item" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_susceptible">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ido:0000514"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
      </species>
      <species metaid="meta_symptomatic" id="symptomatic" name="symptomatic" sboTerm="SBO:0000240" compartment="population_" initialAmount="3366000.0000000005" substanceUnits="item" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_symptomatic">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ido:0000511"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
      </species>
      <species metaid="meta_asymptomatic" id="asymptomatic" name="asymptomatic" sboTerm="SBO:0000240" compartment="population_" initialAmount="1913999.9999999998" substanceUnits="item" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_asymptomatic">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ido:0000511"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
      </species>
      <species metaid="meta_quarantined" id="quarantined" name="quarantined" sboTerm="SBO:0000240" compartment="population_" initialAmount="1122000" substanceUnits="item" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_quarantined">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ido:0000511"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
      </species>
      <species metaid="meta_recovered" id="recovered" name="recovered" sboTerm="SBO:0000240" compartment="population_" initialAmount="10230000" substanceUnits="item" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_recovered">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ido:0000592"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
      </species>
      <species metaid="meta_dead" id="dead" name="dead" sboTerm="SBO:0000240" compartment="population_" initialAmount="330000" substanceUnits="item" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_dead">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ncit:C28554"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
      </species>
      <species id="new_infections" name="infections since the start (a tally)" compartment="population_" initialAmount="0" substanceUnits="item" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false"/>
      <species metaid="meta_immune_high" id="immune_high" name="made immune by the high-efficacy vaccine" sboTerm="SBO:0000240" compartment="population_" initialAmount="0" substanceUnits="item" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_immune_high">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/vo:0001376"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
      </species>
      <species metaid="meta_susceptible_high" id="susceptible_high" name="susceptible despite the high-efficacy vaccine" sboTerm="SBO:0000240" compartment="population_" initialAmount="0" substanceUnits="item" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_susceptible_high">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ido:0000514"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
      </species>
      <species metaid="meta_immune_low" id="immune_low" name="made immune by the low-efficacy vaccine" sboTerm="SBO:0000240" compartment="population_" initialAmount="0" substanceUnits="item" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_immune_low">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/vo:0001376"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
      </species>
      <species metaid="meta_susceptible_low" id="susceptible_low" name="susceptible despite the low-efficacy vaccine" sboTerm="SBO:0000240" compartment="population_" initialAmount="0" substanceUnits="item" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_susceptible_low">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ido:0000514"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
      </species>
    </listOfSpecies>
    <listOfParameters>
      <parameter id="high_share" name="high share" value="0.5" units="dimensionless" constant="true"/>
      <parameter id="reach_ratio" name="reach ratio" value="0.43" units="dimensionless" constant="true"/>
      <parameter id="capacity" name="capacity" value="1000000" units="item_per_day" constant="true"/>
      <parameter id="high_start_time" name="high start time" value="0" units="day" constant="true"/>
      <parameter id="low_start_time" name="low start time" value="21" units="day" constant="true"/>
      <parameter id="same_day_protection" name="same day protection" value="1" units="dimensionless" constant="true"/>
      <parameter id="high_efficacy" name="high efficacy" value="0.9" units="dimensionless" constant="true"/>
      <parameter id="low_efficacy" name="low efficacy" value="0.7" units="dimensionless" constant="true"/>
      <parameter id="asymptomatic_infectivity" name="asymptomatic infectivity" value="0.75" units="dimensionless" constant="true"/>
      <parameter id="transmission_rate" name="transmission rate" value="0.21" units="per_day" constant="true"/>
      <parameter id="population" name="population" value="330000000" units="item" constant="true"/>
      <parameter id="symptomatic_fraction" name="symptomatic fraction" value="0.7" units="dimensionless" constant="true"/>
      <parameter id="death_rate" name="death rate" value="0.0015" units="per_day" constant="true"/>
      <parameter id="quarantine_rate" name="quarantine rate" value="0.08333333333333333" units="per_day" constant="true"/>
      <parameter id="symptomatic_recovery_rate" name="symptomatic recovery rate" value="0.0625" units="per_day" constant="true"/>
      <parameter id="asymptomatic_recovery_rate" name="asymptomatic recovery rate" value="0.125" units="per_day" constant="true"/>
      <parameter id="quarantined_recovery_rate" name="quarantined recovery rate" value="0.25" units="per_day" constant="true"/>
      <parameter id="last_switch" name="Time of the latest switch" value="0" units="day" constant="false"/>
      <parameter id="offered_high" name="high-efficacy doses on offer" units="item_per_day" constant="false"/>
      <parameter id="offered_low" name="low-efficacy doses on offer" units="item_per_day" constant="false"/>
      <parameter id="day_supply" units="item" constant="false"/>
      <parameter id="uptake" name="share of doses that are used" units="dimensionless" constant="false"/>
      <parameter id="force" name="force of infection" units="per_day" constant="false"/>
      <parameter id="incidence" units="item_per_day" constant="false"/>
      <parameter id="incidence_high" units="item_per_day" constant="false"/>
      <parameter id="incidence_low" units="item_per_day" constant="false"/>
    </listOfParameters>
    <listOfRules>
      <assignmentRule variable="offered_high">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><piecewise><piece><apply><times/><ci>high_share</ci><ci>reach_ratio</ci><ci>capacity</ci></apply><apply><leq/><ci>high_start_time</ci><ci>last_switch</ci></apply></piece><otherwise><cn sbml:units="item_per_day" type="integer">0</cn></otherwise></piecewise></math>
      </assignmentRule>
      <assignmentRule variable="offered_low">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><piecewise><piece><apply><times/><apply><minus/><cn sbml:units="dimensionless" type="integer">1</cn><ci>high_share</ci></apply><ci>capacity</ci></apply><apply><leq/><ci>low_start_time</ci><ci>last_switch</ci></apply></piece><otherwise><cn sbml:units="item_per_day" type="integer">0</cn></otherwise></piecewise></math>
      </assignmentRule>
      <assignmentRule variable="day_supply">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><apply><plus/><ci>offered_high</ci><ci>offered_low</ci></apply><cn sbml:units="day" type="integer">1</cn></apply></math>
      </assignmentRule>
      <assignmentRule variable="uptake">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><divide/><ci>susceptible</ci><apply><max/><ci>susceptible</ci><ci>day_supply</ci><cn sbml:units="item">0.000000001</cn></apply></apply></math>
      </assignmentRule>
      <assignmentRule variable="force">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><divide/><apply><times/><ci>transmission_rate</ci><apply><plus/><ci>symptomatic</ci><apply><times/><ci>asymptomatic_infectivity</ci><ci>asymptomatic</ci></apply></apply></apply><ci>population</ci></apply></math>
      </assignmentRule>
      <assignmentRule variable="incidence">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>force</ci><ci>susceptible</ci><apply><minus/><cn sbml:units="dimensionless" type="integer">1</cn><apply><divide/><apply><times/><ci>same_day_protection</ci><ci>day_supply</ci></apply><apply><max/><ci>susceptible</ci><ci>day_supply</ci><cn sbml:units="item">0.000000001</cn></apply></apply></apply></apply></math>
      </assignmentRule>
      <assignmentRule variable="incidence_high">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>force</ci><ci>susceptible_high</ci></apply></math>
      </assignmentRule>
      <assignmentRule variable="incidence_low">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>force</ci><ci>susceptible_low</ci></apply></math>
      </assignmentRule>
    </listOfRules>
    <listOfReactions>
      <reaction metaid="meta_take_high" id="take_high" sboTerm="SBO:0000182" reversible="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_take_high">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ncit:C15346"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
        <listOfReactants>
          <speciesReference species="susceptible" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="immune_high" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>high_efficacy</ci><ci>offered_high</ci><ci>uptake</ci></apply></math>
        </kineticLaw>
      </reaction>
      <reaction metaid="meta_fail_high" id="fail_high" sboTerm="SBO:0000182" reversible="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_fail_high">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ncit:C15346"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
        <listOfReactants>
          <speciesReference species="susceptible" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="susceptible_high" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><apply><minus/><cn sbml:units="dimensionless" type="integer">1</cn><ci>high_efficacy</ci></apply><ci>offered_high</ci><ci>uptake</ci></apply></math>
        </kineticLaw>
      </reaction>
      <reaction metaid="meta_take_low" id="take_low" sboTerm="SBO:0000182" reversible="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_take_low">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ncit:C15346"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
        <listOfReactants>
          <speciesReference species="susceptible" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="immune_low" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>low_efficacy</ci><ci>offered_low</ci><ci>uptake</ci></apply></math>
        </kineticLaw>
      </reaction>
      <reaction metaid="meta_fail_low" id="fail_low" sboTerm="SBO:0000182" reversible="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_fail_low">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ncit:C15346"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
        <listOfReactants>
          <speciesReference species="susceptible" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="susceptible_low" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><apply><minus/><cn sbml:units="dimensionless" type="integer">1</cn><ci>low_efficacy</ci></apply><ci>offered_low</ci><ci>uptake</ci></apply></math>
        </kineticLaw>
      </reaction>
      <reaction metaid="meta_infection_symptomatic" id="infection_symptomatic" sboTerm="SBO:0000182" reversible="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_infection_symptomatic">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ncit:C128320"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
        <listOfReactants>
          <speciesReference species="susceptible" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="symptomatic" stoichiometry="1" constant="true"/>
          <speciesReference species="new_infections" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>symptomatic_fraction</ci><ci>incidence</ci></apply></math>
        </kineticLaw>
      </reaction>
      <reaction metaid="meta_infection_asymptomatic" id="infection_asymptomatic" sboTerm="SBO:0000182" reversible="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_infection_asymptomatic">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ncit:C128320"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
        <listOfReactants>
          <speciesReference species="susceptible" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="asymptomatic" stoichiometry="1" constant="true"/>
          <speciesReference species="new_infections" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><apply><minus/><cn sbml:units="dimensionless" type="integer">1</cn><ci>symptomatic_fraction</ci></apply><ci>incidence</ci></apply></math>
        </kineticLaw>
      </reaction>
      <reaction metaid="meta_infection_symptomatic_high" id="infection_symptomatic_high" sboTerm="SBO:0000182" reversible="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_infection_symptomatic_high">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ncit:C128320"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
        <listOfReactants>
          <speciesReference species="susceptible_high" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="symptomatic" stoichiometry="1" constant="true"/>
          <speciesReference species="new_infections" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>symptomatic_fraction</ci><ci>incidence_high</ci></apply></math>
        </kineticLaw>
      </reaction>
      <reaction metaid="meta_infection_asymptomatic_high" id="infection_asymptomatic_high" sboTerm="SBO:0000182" reversible="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_infection_asymptomatic_high">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ncit:C128320"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
        <listOfReactants>
          <speciesReference species="susceptible_high" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="asymptomatic" stoichiometry="1" constant="true"/>
          <speciesReference species="new_infections" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><apply><minus/><cn sbml:units="dimensionless" type="integer">1</cn><ci>symptomatic_fraction</ci></apply><ci>incidence_high</ci></apply></math>
        </kineticLaw>
      </reaction>
      <reaction metaid="meta_infection_symptomatic_low" id="infection_symptomatic_low" sboTerm="SBO:0000182" reversible="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_infection_symptomatic_low">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ncit:C128320"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
        <listOfReactants>
          <speciesReference species="susceptible_low" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="symptomatic" stoichiometry="1" constant="true"/>
          <speciesReference species="new_infections" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>symptomatic_fraction</ci><ci>incidence_low</ci></apply></math>
        </kineticLaw>
      </reaction>
      <reaction metaid="meta_infection_asymptomatic_low" id="infection_asymptomatic_low" sboTerm="SBO:0000182" reversible="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_infection_asymptomatic_low">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ncit:C128320"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
        <listOfReactants>
          <speciesReference species="susceptible_low" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="asymptomatic" stoichiometry="1" constant="true"/>
          <speciesReference species="new_infections" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><apply><minus/><cn sbml:units="dimensionless" type="integer">1</cn><ci>symptomatic_fraction</ci></apply><ci>incidence_low</ci></apply></math>
        </kineticLaw>
      </reaction>
      <reaction id="quarantine" sboTerm="SBO:0000182" reversible="false">
        <listOfReactants>
          <speciesReference species="symptomatic" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="quarantined" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>quarantine_rate</ci><ci>symptomatic</ci></apply></math>
        </kineticLaw>
      </reaction>
      <reaction metaid="meta_recovery_symptomatic" id="recovery_symptomatic" sboTerm="SBO:0000182" reversible="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_recovery_symptomatic">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ncit:C25746"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
        <listOfReactants>
          <speciesReference species="symptomatic" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="recovered" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>symptomatic_recovery_rate</ci><ci>symptomatic</ci></apply></math>
        </kineticLaw>
      </reaction>
      <reaction metaid="meta_recovery_asymptomatic" id="recovery_asymptomatic" sboTerm="SBO:0000182" reversible="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_recovery_asymptomatic">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ncit:C25746"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
        <listOfReactants>
          <speciesReference species="asymptomatic" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="recovered" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>asymptomatic_recovery_rate</ci><ci>asymptomatic</ci></apply></math>
        </kineticLaw>
      </reaction>
      <reaction metaid="meta_recovery_quarantined" id="recovery_quarantined" sboTerm="SBO:0000182" reversible="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_recovery_quarantined">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ncit:C25746"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
        <listOfReactants>
          <speciesReference species="quarantined" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="recovered" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>quarantined_recovery_rate</ci><ci>quarantined</ci></apply></math>
        </kineticLaw>
      </reaction>
      <reaction metaid="meta_death_symptomatic" id="death_symptomatic" sboTerm="SBO:0000179" reversible="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_death_symptomatic">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ncit:C28554"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
        <listOfReactants>
          <speciesReference species="symptomatic" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="dead" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>death_rate</ci><ci>symptomatic</ci></apply></math>
        </kineticLaw>
      </reaction>
      <reaction metaid="meta_death_quarantined" id="death_quarantined" sboTerm="SBO:0000179" reversible="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_death_quarantined">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ncit:C28554"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
        <listOfReactants>
          <speciesReference species="quarantined" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="dead" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>death_rate</ci><ci>quarantined</ci></apply></math>
        </kineticLaw>
      </reaction>
    </listOfReactions>
    <listOfEvents>
      <event id="switch_1" useValuesFromTriggerTime="false">
        <trigger initialValue="true" persistent="true">
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><geq/><csymbol encoding="text" definitionURL="http://www.sbml.org/sbml/symbols/time">time</csymbol><ci>high_start_time</ci></apply></math>
        </trigger>
        <listOfEventAssignments>
          <eventAssignment variable="last_switch">
            <math xmlns="http://www.w3.org/1998/Math/MathML"><piecewise><piece><ci>high_start_time</ci><apply><gt/><ci>high_start_time</ci><ci>last_switch</ci></apply></piece><otherwise><ci>last_switch</ci></otherwise></piecewise></math>
          </eventAssignment>
        </listOfEventAssignments>
      </event>
      <event id="switch_2" useValuesFromTriggerTime="false">
        <trigger initialValue="true" persistent="true">
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><geq/><csymbol encoding="text" definitionURL="http://www.sbml.org/sbml/symbols/time">time</csymbol><ci>low_start_time</ci></apply></math>
        </trigger>
        <listOfEventAssignments>
          <eventAssignment variable="last_switch">
            <math xmlns="http://www.w3.org/1998/Math/MathML"><piecewise><piece><ci>low_start_time</ci><apply><gt/><ci>low_start_time</ci><ci>last_switch</ci></apply></piece><otherwise><ci>last_switch</ci></otherwise></piecewise></math>
          </eventAssignment>
        </listOfEventAssignments>
      </event>
    </listOfEvents>
  </model>
</sbml>
