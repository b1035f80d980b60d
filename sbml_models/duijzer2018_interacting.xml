<?xml version="1.0" encoding="UTF-8"?>
<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" xmlns:sbml="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2">
  <model metaid="meta_duijzer2018_interacting" id="duijzer2018_interacting" name="SIR epidemic in three interacting populations" sboTerm="SBO:0000293" substanceUnits="item" timeUnits="day" extentUnits="item">
    <notes>
      <body xmlns="http://www.w3.org/1999/xhtml">
        <p>Duijzer, van Jaarsveld, Wallinga and Dekker (2018), Dose-optimal vaccine allocation over multiple populations.</p>
      </body>
    </notes>
    <annotation>
      <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:dcterms="http://purl.org/dc/terms/" xmlns:vCard4="http://www.w3.org/2006/vcard/ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/" xmlns:bqmodel="http://biomodels.net/model-qualifiers/">
        <rdf:Description rdf:about="#meta_duijzer2018_interacting">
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
          <bqmodel:isDescribedBy>
            <rdf:Bag>
              <rdf:li rdf:resource="https://identifiers.org/doi:10.1111/poms.12788"/>
            </rdf:Bag>
          </bqmodel:isDescribedBy>
          <bqbiol:hasTaxon>
            <rdf:Bag>
              <rdf:li rdf:resource="https://identifiers.org/taxonomy:9606"/>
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
    </listOfUnitDefinitions>
    <listOfCompartments>
      <compartment id="population" spatialDimensions="3" size="1" units="dimensionless" constant="true"/>
    </listOfCompartments>
    <listOfSpecies>
      <species metaid="meta_susceptible_1" id="susceptible_1" name="susceptible, Population 1" sboTerm="SBO:0000240" compartment="population" initialAmount="9850" substanceUnits="item" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_susceptible_1">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ido:0000514"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
      </species>
      <species metaid="meta_infected_1" id="infected_1" name="infected, Population 1" sboTerm="SBO:0000240" compartment="population" initialAmount="150" substanceUnits="item" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_infected_1">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ido:0000511"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
      </species>
      <species metaid="meta_recovered_1" id="recovered_1" name="recovered, Population 1" sboTerm="SBO:0000240" compartment="population" initialAmount="1.3877787807814457e-13" substanceUnits="item" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_recovered_1">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ido:0000592"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
      </species>
      <species metaid="meta_vaccinated_1" id="vaccinated_1" name="immunised by vaccine, Population 1" sboTerm="SBO:0000240" compartment="population" initialAmount="0" substanceUnits="item" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_vaccinated_1">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/vo:0001376"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
      </species>
      <species metaid="meta_susceptible_2" id="susceptible_2" name="susceptible, Population 2" sboTerm="SBO:0000240" compartment="population" initialAmount="19760" substanceUnits="item" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_susceptible_2">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ido:0000514"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
      </species>
      <species metaid="meta_infected_2" id="infected_2" name="infected, Population 2" sboTerm="SBO:0000240" compartment="population" initialAmount="240" substanceUnits="item" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_infected_2">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ido:0000511"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
      </species>
      <species metaid="meta_recovered_2" id="recovered_2" name="recovered, Population 2" sboTerm="SBO:0000240" compartment="population" initialAmount="2.0816681711721685e-13" substanceUnits="item" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_recovered_2">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ido:0000592"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
      </species>
      <species metaid="meta_vaccinated_2" id="vaccinated_2" name="immunised by vaccine, Population 2" sboTerm="SBO:0000240" compartment="population" initialAmount="0" substanceUnits="item" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_vaccinated_2">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/vo:0001376"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
      </species>
      <species metaid="meta_susceptible_3" id="susceptible_3" name="susceptible, Population 3" sboTerm="SBO:0000240" compartment="population" initialAmount="39600" substanceUnits="item" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_susceptible_3">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ido:0000514"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
      </species>
      <species metaid="meta_infected_3" id="infected_3" name="infected, Population 3" sboTerm="SBO:0000240" compartment="population" initialAmount="400" substanceUnits="item" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_infected_3">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ido:0000511"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
      </species>
      <species metaid="meta_recovered_3" id="recovered_3" name="recovered, Population 3" sboTerm="SBO:0000240" compartment="population" initialAmount="3.469446951953614e-13" substanceUnits="item" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_recovered_3">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ido:0000592"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
      </species>
      <species metaid="meta_vaccinated_3" id="vaccinated_3" name="immunised by vaccine, Population 3" sboTerm="SBO:0000240" compartment="population" initialAmount="0" substanceUnits="item" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_vaccinated_3">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/vo:0001376"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
      </species>
    </listOfSpecies>
    <listOfParameters>
      <parameter id="exit_rate" name="exit rate" value="1" units="per_day" constant="true"/>
      <parameter id="infectivity" name="infectivity" value="1" units="dimensionless" constant="true"/>
      <parameter id="size_1" name="Population 1" value="10000" units="item" constant="true"/>
      <parameter id="size_2" name="Population 2" value="20000" units="item" constant="true"/>
      <parameter id="size_3" name="Population 3" value="40000" units="item" constant="true"/>
      <parameter id="contact_1_2" value="0.016666666666666666" units="dimensionless" constant="true"/>
      <parameter id="contact_1_3" value="0.03333333333333333" units="dimensionless" constant="true"/>
      <parameter id="transmission_1" name="transmission rate, Population 1" value="2" units="per_day" constant="true"/>
      <parameter id="contact_2_1" value="0.01" units="dimensionless" constant="true"/>
      <parameter id="contact_2_3" value="0.04" units="dimensionless" constant="true"/>
      <parameter id="transmission_2" name="transmission rate, Population 2" value="2" units="per_day" constant="true"/>
      <parameter id="contact_3_1" value="0.016666666666666666" units="dimensionless" constant="true"/>
      <parameter id="contact_3_2" value="0.03333333333333333" units="dimensionless" constant="true"/>
      <parameter id="transmission_3" name="transmission rate, Population 3" value="2" units="per_day" constant="true"/>
      <parameter id="prevalence_1" name="infectious fraction, Population 1" units="dimensionless" constant="false"/>
      <parameter id="prevalence_2" name="infectious fraction, Population 2" units="dimensionless" constant="false"/>
      <parameter id="prevalence_3" name="infectious fraction, Population 3" units="dimensionless" constant="false"/>
      <parameter id="force_1" units="per_day" constant="false"/>
      <parameter id="force_2" units="per_day" constant="false"/>
      <parameter id="force_3" units="per_day" constant="false"/>
    </listOfParameters>
    <listOfRules>
      <assignmentRule variable="prevalence_1">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><divide/><apply><times/><ci>infectivity</ci><ci>infected_1</ci></apply><ci>size_1</ci></apply></math>
      </assignmentRule>
      <assignmentRule variable="prevalence_2">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><divide/><apply><times/><ci>infectivity</ci><ci>infected_2</ci></apply><ci>size_2</ci></apply></math>
      </assignmentRule>
      <assignmentRule variable="prevalence_3">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><divide/><apply><times/><ci>infectivity</ci><ci>infected_3</ci></apply><ci>size_3</ci></apply></math>
      </assignmentRule>
      <assignmentRule variable="force_1">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>transmission_1</ci><apply><plus/><ci>prevalence_1</ci><apply><times/><ci>contact_1_2</ci><ci>prevalence_2</ci></apply><apply><times/><ci>contact_1_3</ci><ci>prevalence_3</ci></apply></apply></apply></math>
      </assignmentRule>
      <assignmentRule variable="force_2">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>transmission_2</ci><apply><plus/><ci>prevalence_2</ci><apply><times/><ci>contact_2_1</ci><ci>prevalence_1</ci></apply><apply><times/><ci>contact_2_3</ci><ci>prevalence_3</ci></apply></apply></apply></math>
      </assignmentRule>
      <assignmentRule variable="force_3">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>transmission_3</ci><apply><plus/><ci>prevalence_3</ci><apply><times/><ci>contact_3_1</ci><ci>prevalence_1</ci></apply><apply><times/><ci>contact_3_2</ci><ci>prevalence_2</ci></apply></apply></apply></math>
      </assignmentRule>
    </listOfRules>
    <listOfReactions>
      <reaction metaid="meta_infection_1" id="infection_1" sboTerm="SBO:0000182" reversible="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_infection_1">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ncit:C128320"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
        <listOfReactants>
          <speciesReference species="susceptible_1" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="infected_1" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>force_1</ci><ci>susceptible_1</ci></apply></math>
        </kineticLaw>
      </reaction>
      <reaction metaid="meta_recovery_1" id="recovery_1" sboTerm="SBO:0000182" reversible="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_recovery_1">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ncit:C25746"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
        <listOfReactants>
          <speciesReference species="infected_1" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="recovered_1" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>exit_rate</ci><ci>infected_1</ci></apply></math>
        </kineticLaw>
      </reaction>
      <reaction metaid="meta_infection_2" id="infection_2" sboTerm="SBO:0000182" reversible="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_infection_2">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ncit:C128320"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
        <listOfReactants>
          <speciesReference species="susceptible_2" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="infected_2" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>force_2</ci><ci>susceptible_2</ci></apply></math>
        </kineticLaw>
      </reaction>
      <reaction metaid="meta_recovery_2" id="recovery_2" sboTerm="SBO:0000182" reversible="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_recovery_2">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ncit:C25746"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
        <listOfReactants>
          <speciesReference species="infected_2" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="recovered_2" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>exit_rate</ci><ci>infected_2</ci></apply></math>
        </kineticLaw>
      </reaction>
      <reaction metaid="meta_infection_3" id="infection_3" sboTerm="SBO:0000182" reversible="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_infection_3">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ncit:C128320"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
        <listOfReactants>
          <speciesReference species="susceptible_3" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="infected_3" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>force_3</ci><ci>susceptible_3</ci></apply></math>
        </kineticLaw>
      </reaction>
      <reaction metaid="meta_recovery_3" id="recovery_3" sboTerm="SBO:0000182" reversible="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_recovery_3">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ncit:C25746"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
        <listOfReactants>
          <speciesReference species="infected_3" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="recovered_3" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>exit_rate</ci><ci>infected_3</ci></apply></math>
        </kineticLaw>
      </reaction>
    </listOfReactions>
  </model>
</sbml>
