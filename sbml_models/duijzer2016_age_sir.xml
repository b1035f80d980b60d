<?xml version="1.0" encoding="UTF-8"?>
<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" xmlns:sbml="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2">
  <model metaid="meta_duijzer2016_age_sir" id="duijzer2016_age_sir" name="SIR epidemic in age groups" sboTerm="SBO:0000293" substanceUnits="item" timeUnits="day" extentUnits="item">
    <notes>
      <body xmlns="http://www.w3.org/1999/xhtml">
        <p>Duijzer, van Jaarsveld, Wallinga and Dekker (2016), The most efficient critical vaccination coverage and its equivalence with maximizing the herd effect.</p>
      </body>
    </notes>
    <annotation>
      <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:dcterms="http://purl.org/dc/terms/" xmlns:vCard4="http://www.w3.org/2006/vcard/ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/" xmlns:bqmodel="http://biomodels.net/model-qualifiers/">
        <rdf:Description rdf:about="#meta_duijzer2016_age_sir">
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
              <rdf:li rdf:resource="https://identifiers.org/doi:10.1016/j.mbs.2016.09.017"/>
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
      <species metaid="meta_susceptible_1" id="susceptible_1" name="susceptible, 0-5" sboTerm="SBO:0000240" compartment="population" initialAmount="1059998.94" substanceUnits="item" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false">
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
      <species metaid="meta_infected_1" id="infected_1" name="infected, 0-5" sboTerm="SBO:0000240" compartment="population" initialAmount="1.06" substanceUnits="item" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false">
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
      <species metaid="meta_recovered_1" id="recovered_1" name="recovered, 0-5" sboTerm="SBO:0000240" compartment="population" initialAmount="3.0481052354185394e-11" substanceUnits="item" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false">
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
      <species metaid="meta_vaccinated_1" id="vaccinated_1" name="immunised by vaccine, 0-5" sboTerm="SBO:0000240" compartment="population" initialAmount="0" substanceUnits="item" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false">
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
      <species metaid="meta_susceptible_2" id="susceptible_2" name="susceptible, 6-12" sboTerm="SBO:0000240" compartment="population" initialAmount="1264998.7349999999" substanceUnits="item" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false">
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
      <species metaid="meta_infected_2" id="infected_2" name="infected, 6-12" sboTerm="SBO:0000240" compartment="population" initialAmount="1.265" substanceUnits="item" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false">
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
      <species metaid="meta_recovered_2" id="recovered_2" name="recovered, 6-12" sboTerm="SBO:0000240" compartment="population" initialAmount="3.637597285664578e-11" substanceUnits="item" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false">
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
      <species metaid="meta_vaccinated_2" id="vaccinated_2" name="immunised by vaccine, 6-12" sboTerm="SBO:0000240" compartment="population" initialAmount="0" substanceUnits="item" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false">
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
      <species metaid="meta_susceptible_3" id="susceptible_3" name="susceptible, 13-19" sboTerm="SBO:0000240" compartment="population" initialAmount="1641998.358" substanceUnits="item" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false">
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
      <species metaid="meta_infected_3" id="infected_3" name="infected, 13-19" sboTerm="SBO:0000240" compartment="population" initialAmount="1.642" substanceUnits="item" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false">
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
      <species metaid="meta_recovered_3" id="recovered_3" name="recovered, 13-19" sboTerm="SBO:0000240" compartment="population" initialAmount="4.721687543921926e-11" substanceUnits="item" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false">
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
      <species metaid="meta_vaccinated_3" id="vaccinated_3" name="immunised by vaccine, 13-19" sboTerm="SBO:0000240" compartment="population" initialAmount="0" substanceUnits="item" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false">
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
      <species metaid="meta_susceptible_4" id="susceptible_4" name="susceptible, 20-39" sboTerm="SBO:0000240" compartment="population" initialAmount="4856995.143" substanceUnits="item" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_susceptible_4">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ido:0000514"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
      </species>
      <species metaid="meta_infected_4" id="infected_4" name="infected, 20-39" sboTerm="SBO:0000240" compartment="population" initialAmount="4.857" substanceUnits="item" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_infected_4">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ido:0000511"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
      </species>
      <species metaid="meta_recovered_4" id="recovered_4" name="recovered, 20-39" sboTerm="SBO:0000240" compartment="population" initialAmount="1.3966648234365892e-10" substanceUnits="item" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_recovered_4">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ido:0000592"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
      </species>
      <species metaid="meta_vaccinated_4" id="vaccinated_4" name="immunised by vaccine, 20-39" sboTerm="SBO:0000240" compartment="population" initialAmount="0" substanceUnits="item" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_vaccinated_4">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/vo:0001376"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
      </species>
      <species metaid="meta_susceptible_5" id="susceptible_5" name="susceptible, 40-59" sboTerm="SBO:0000240" compartment="population" initialAmount="3311996.688" substanceUnits="item" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_susceptible_5">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ido:0000514"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
      </species>
      <species metaid="meta_infected_5" id="infected_5" name="infected, 40-59" sboTerm="SBO:0000240" compartment="population" initialAmount="3.312" substanceUnits="item" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_infected_5">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ido:0000511"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
      </species>
      <species metaid="meta_recovered_5" id="recovered_5" name="recovered, 40-59" sboTerm="SBO:0000240" compartment="population" initialAmount="9.523891075194531e-11" substanceUnits="item" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_recovered_5">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ido:0000592"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
      </species>
      <species metaid="meta_vaccinated_5" id="vaccinated_5" name="immunised by vaccine, 40-59" sboTerm="SBO:0000240" compartment="population" initialAmount="0" substanceUnits="item" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_vaccinated_5">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/vo:0001376"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
      </species>
      <species metaid="meta_susceptible_6" id="susceptible_6" name="susceptible, 60+" sboTerm="SBO:0000240" compartment="population" initialAmount="2476997.523" substanceUnits="item" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_susceptible_6">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ido:0000514"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
      </species>
      <species metaid="meta_infected_6" id="infected_6" name="infected, 60+" sboTerm="SBO:0000240" compartment="population" initialAmount="2.477" substanceUnits="item" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_infected_6">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ido:0000511"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
      </species>
      <species metaid="meta_recovered_6" id="recovered_6" name="recovered, 60+" sboTerm="SBO:0000240" compartment="population" initialAmount="7.122789309558228e-11" substanceUnits="item" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_recovered_6">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ido:0000592"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
      </species>
      <species metaid="meta_vaccinated_6" id="vaccinated_6" name="immunised by vaccine, 60+" sboTerm="SBO:0000240" compartment="population" initialAmount="0" substanceUnits="item" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_vaccinated_6">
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
      <parameter id="exit_rate" name="exit rate" value="0.286" units="per_day" constant="true"/>
      <parameter id="infectivity" name="infectivity" value="1" units="dimensionless" constant="true"/>
      <parameter id="size_1" name="0-5" value="1060000" units="item" constant="true"/>
      <parameter id="size_2" name="6-12" value="1265000" units="item" constant="true"/>
      <parameter id="size_3" name="13-19" value="1642000" units="item" constant="true"/>
      <parameter id="size_4" name="20-39" value="4857000" units="item" constant="true"/>
      <parameter id="size_5" name="40-59" value="3312000" units="item" constant="true"/>
      <parameter id="size_6" name="60+" value="2477000" units="item" constant="true"/>
      <parameter id="contact_1_2" value="0.22188774058974117" units="dimensionless" constant="true"/>
      <parameter id="contact_1_3" value="0.16235625567189044" units="dimensionless" constant="true"/>
      <parameter id="contact_1_4" value="0.9341776266778636" units="dimensionless" constant="true"/>
      <parameter id="contact_1_5" value="0.2915927345622994" units="dimensionless" constant="true"/>
      <parameter id="contact_1_6" value="0.1576873586260142" units="dimensionless" constant="true"/>
      <parameter id="transmission_1" name="transmission rate, 0-5" value="0.14765799999999998" units="per_day" constant="true"/>
      <parameter id="contact_2_1" value="0.09598746925439615" units="dimensionless" constant="true"/>
      <parameter id="contact_2_3" value="0.152708672401767" units="dimensionless" constant="true"/>
      <parameter id="contact_2_4" value="0.487370134240507" units="dimensionless" constant="true"/>
      <parameter id="contact_2_5" value="0.19685577580314423" units="dimensionless" constant="true"/>
      <parameter id="contact_2_6" value="0.08227322549573186" units="dimensionless" constant="true"/>
      <parameter id="transmission_2" name="transmission rate, 6-12" value="0.28601650000000006" units="per_day" constant="true"/>
      <parameter id="contact_3_1" value="0.051029189778071166" units="dimensionless" constant="true"/>
      <parameter id="contact_3_2" value="0.11095122814954231" units="dimensionless" constant="true"/>
      <parameter id="contact_3_4" value="0.6694287144376733" units="dimensionless" constant="true"/>
      <parameter id="contact_3_5" value="0.33744947694750743" units="dimensionless" constant="true"/>
      <parameter id="contact_3_6" value="0.10045951330366192" units="dimensionless" constant="true"/>
      <parameter id="transmission_3" name="transmission rate, 13-19" value="0.3032774" units="per_day" constant="true"/>
      <parameter id="contact_4_1" value="0.099487394044306" units="dimensionless" constant="true"/>
      <parameter id="contact_4_2" value="0.11998204838146263" units="dimensionless" constant="true"/>
      <parameter id="contact_4_3" value="0.22682623514042546" units="dimensionless" constant="true"/>
      <parameter id="contact_4_5" value="0.4454803859069219" units="dimensionless" constant="true"/>
      <parameter id="contact_4_6" value="0.16944946497104507" units="dimensionless" constant="true"/>
      <parameter id="transmission_4" name="transmission rate, 20-39" value="0.3025911" units="per_day" constant="true"/>
      <parameter id="contact_5_1" value="0.08255214324054903" units="dimensionless" constant="true"/>
      <parameter id="contact_5_2" value="0.12883046737213402" units="dimensionless" constant="true"/>
      <parameter id="contact_5_3" value="0.3039560328962503" units="dimensionless" constant="true"/>
      <parameter id="contact_5_4" value="1.1842452409707842" units="dimensionless" constant="true"/>
      <parameter id="contact_5_6" value="0.4036212713748945" units="dimensionless" constant="true"/>
      <parameter id="transmission_5" name="transmission rate, 40-59" value="0.1669248" units="per_day" constant="true"/>
      <parameter id="contact_6_1" value="0.08999123028054976" units="dimensionless" constant="true"/>
      <parameter id="contact_6_2" value="0.10853769669776259" units="dimensionless" constant="true"/>
      <parameter id="contact_6_3" value="0.18240835823807217" units="dimensionless" constant="true"/>
      <parameter id="contact_6_4" value="0.9080398728706786" units="dimensionless" constant="true"/>
      <parameter id="contact_6_5" value="0.813627656317314" units="dimensionless" constant="true"/>
      <parameter id="transmission_6" name="transmission rate, 60+" value="0.1107219" units="per_day" constant="true"/>
      <parameter id="prevalence_1" name="infectious fraction, 0-5" units="dimensionless" constant="false"/>
      <parameter id="prevalence_2" name="infectious fraction, 6-12" units="dimensionless" constant="false"/>
      <parameter id="prevalence_3" name="infectious fraction, 13-19" units="dimensionless" constant="false"/>
      <parameter id="prevalence_4" name="infectious fraction, 20-39" units="dimensionless" constant="false"/>
      <parameter id="prevalence_5" name="infectious fraction, 40-59" units="dimensionless" constant="false"/>
      <parameter id="prevalence_6" name="infectious fraction, 60+" units="dimensionless" constant="false"/>
      <parameter id="force_1" units="per_day" constant="false"/>
      <parameter id="force_2" units="per_day" constant="false"/>
      <parameter id="force_3" units="per_day" constant="false"/>
      <parameter id="force_4" units="per_day" constant="false"/>
      <parameter id="force_5" units="per_day" constant="false"/>
      <parameter id="force_6" units="per_day" constant="false"/>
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
      <assignmentRule variable="prevalence_4">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><divide/><apply><times/><ci>infectivity</ci><ci>infected_4</ci></apply><ci>size_4</ci></apply></math>
      </assignmentRule>
      <assignmentRule variable="prevalence_5">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><divide/><apply><times/><ci>infectivity</ci><ci>infected_5</ci></apply><ci>size_5</ci></apply></math>
      </assignmentRule>
      <assignmentRule variable="prevalence_6">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><divide/><apply><times/><ci>infectivity</ci><ci>infected_6</ci></apply><ci>size_6</ci></apply></math>
      </assignmentRule>
      <assignmentRule variable="force_1">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>transmission_1</ci><apply><plus/><ci>prevalence_1</ci><apply><times/><ci>contact_1_2</ci><ci>prevalence_2</ci></apply><apply><times/><ci>contact_1_3</ci><ci>prevalence_3</ci></apply><apply><times/><ci>contact_1_4</ci><ci>prevalence_4</ci></apply><apply><times/><ci>contact_1_5</ci><ci>prevalence_5</ci></apply><apply><times/><ci>contact_1_6</ci><ci>prevalence_6</ci></apply></apply></apply></math>
      </assignmentRule>
      <assignmentRule variable="force_2">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>transmission_2</ci><apply><plus/><ci>prevalence_2</ci><apply><times/><ci>contact_2_1</ci><ci>prevalence_1</ci></apply><apply><times/><ci>contact_2_3</ci><ci>prevalence_3</ci></apply><apply><times/><ci>contact_2_4</ci><ci>prevalence_4</ci></apply><apply><times/><ci>contact_2_5</ci><ci>prevalence_5</ci></apply><apply><times/><ci>contact_2_6</ci><ci>prevalence_6</ci></apply></apply></apply></math>
      </assignmentRule>
      <assignmentRule variable="force_3">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>transmission_3</ci><apply><plus/><ci>prevalence_3</ci><apply><times/><ci>contact_3_1</ci><ci>prevalence_1</ci></apply><apply><times/><ci>contact_3_2</ci><ci>prevalence_2</ci></apply><apply><times/><ci>contact_3_4</ci><ci>prevalence_4</ci></apply><apply><times/><ci>contact_3_5</ci><ci>prevalence_5</ci></apply><apply><times/><ci>contact_3_6</ci><ci>prevalence_6</ci></apply></apply></apply></math>
      </assignmentRule>
      <assignmentRule variable="force_4">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>transmission_4</ci><apply><plus/><ci>prevalence_4</ci><apply><times/><ci>contact_4_1</ci><ci>prevalence_1</ci></apply><apply><times/><ci>contact_4_2</ci><ci>prevalence_2</ci></apply><apply><times/><ci>contact_4_3</ci><ci>prevalence_3</ci></apply><apply><times/><ci>contact_4_5</ci><ci>prevalence_5</ci></apply><apply><times/><ci>contact_4_6</ci><ci>prevalence_6</ci></apply></apply></apply></math>
      </assignmentRule>
      <assignmentRule variable="force_5">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>transmission_5</ci><apply><plus/><ci>prevalence_5</ci><apply><times/><ci>contact_5_1</ci><ci>prevalence_1</ci></apply><apply><times/><ci>contact_5_2</ci><ci>prevalence_2</ci></apply><apply><times/><ci>contact_5_3</ci><ci>prevalence_3</ci></apply><apply><times/><ci>contact_5_4</ci><ci>prevalence_4</ci></apply><apply><times/><ci>contact_5_6</ci><ci>prevalence_6</ci></apply></apply></apply></math>
      </assignmentRule>
      <assignmentRule variable="force_6">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>transmission_6</ci><apply><plus/><ci>prevalence_6</ci><apply><times/><ci>contact_6_1</ci><ci>prevalence_1</ci></apply><apply><times/><ci>contact_6_2</ci><ci>prevalence_2</ci></apply><apply><times/><ci>contact_6_3</ci><ci>prevalence_3</ci></apply><apply><times/><ci>contact_6_4</ci><ci>prevalence_4</ci></apply><apply><times/><ci>contact_6_5</ci><ci>prevalence_5</ci></apply></apply></apply></math>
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
      <reaction metaid="meta_infection_4" id="infection_4" sboTerm="SBO:0000182" reversible="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_infection_4">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ncit:C128320"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
        <listOfReactants>
          <speciesReference species="susceptible_4" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="infected_4" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>force_4</ci><ci>susceptible_4</ci></apply></math>
        </kineticLaw>
      </reaction>
      <reaction metaid="meta_recovery_4" id="recovery_4" sboTerm="SBO:0000182" reversible="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_recovery_4">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ncit:C25746"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
        <listOfReactants>
          <speciesReference species="infected_4" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="recovered_4" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>exit_rate</ci><ci>infected_4</ci></apply></math>
        </kineticLaw>
      </reaction>
      <reaction metaid="meta_infection_5" id="infection_5" sboTerm="SBO:0000182" reversible="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_infection_5">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ncit:C128320"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
        <listOfReactants>
          <speciesReference species="susceptible_5" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="infected_5" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>force_5</ci><ci>susceptible_5</ci></apply></math>
        </kineticLaw>
      </reaction>
      <reaction metaid="meta_recovery_5" id="recovery_5" sboTerm="SBO:0000182" reversible="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_recovery_5">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ncit:C25746"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
        <listOfReactants>
          <speciesReference species="infected_5" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="recovered_5" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>exit_rate</ci><ci>infected_5</ci></apply></math>
        </kineticLaw>
      </reaction>
      <reaction metaid="meta_infection_6" id="infection_6" sboTerm="SBO:0000182" reversible="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_infection_6">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ncit:C128320"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
        <listOfReactants>
          <speciesReference species="susceptible_6" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="infected_6" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>force_6</ci><ci>susceptible_6</ci></apply></math>
        </kineticLaw>
      </reaction>
      <reaction metaid="meta_recovery_6" id="recovery_6" sboTerm="SBO:0000182" reversible="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_recovery_6">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ncit:C25746"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
        <listOfReactants>
          <speciesReference species="infected_6" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="recovered_6" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>exit_rate</ci><ci>infected_6</ci></apply></math>
        </kineticLaw>
      </reaction>
    </listOfReactions>
  </model>
</sbml>
