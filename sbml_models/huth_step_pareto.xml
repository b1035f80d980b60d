<?xml version="1.0" encoding="UTF-8"?>
<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" xmlns:sbml="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2">
  <model metaid="meta_vaxalloc_huth" id="vaxalloc_huth" name="huth" sboTerm="SBO:0000293" substanceUnits="item" timeUnits="day" extentUnits="item">
    <notes>
      <body xmlns="http://www.w3.org/1999/xhtml">
        <p>Vaccine allocation between regions, after Huth (2021), A structural epidemiological model for the optimal allocation of vaccines across countries, master's thesis, University of Bonn. Species are people and time is in days. Run it to day 140.</p>
      </body>
    </notes>
    <annotation>
      <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:dcterms="http://purl.org/dc/terms/" xmlns:vCard4="http://www.w3.org/2006/vcard/ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
        <rdf:Description rdf:about="#meta_vaxalloc_huth">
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
      <unitDefinition id="item2" name="item2">
        <listOfUnits>
          <unit kind="item" exponent="2" scale="0" multiplier="1"/>
        </listOfUnits>
      </unitDefinition>
    </listOfUnitDefinitions>
    <listOfCompartments>
      <compartment id="population" spatialDimensions="3" size="1" units="dimensionless" constant="true"/>
    </listOfCompartments>
    <listOfSpecies>
      <species metaid="meta_S_A_unvaccinated" id="S_A_unvaccinated" name="Susceptible, A, unvaccinated" sboTerm="SBO:0000240" compartment="population" initialAmount="80000000" substanceUnits="item" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_S_A_unvaccinated">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ido:0000514"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
      </species>
      <species metaid="meta_S_B_unvaccinated" id="S_B_unvaccinated" name="Susceptible, B, unvaccinated" sboTerm="SBO:0000240" compartment="population" initialAmount="80000000" substanceUnits="item" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_S_B_unvaccinated">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ido:0000514"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
      </species>
      <species metaid="meta_I_A_unvaccinated_wild" id="I_A_unvaccinated_wild" name="Infectious, A, unvaccinated, wild" sboTerm="SBO:0000240" compartment="population" initialAmount="10" substanceUnits="item" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_I_A_unvaccinated_wild">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ido:0000511"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
      </species>
      <species metaid="meta_I_B_unvaccinated_wild" id="I_B_unvaccinated_wild" name="Infectious, B, unvaccinated, wild" sboTerm="SBO:0000240" compartment="population" initialAmount="0" substanceUnits="item" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_I_B_unvaccinated_wild">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ido:0000511"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
      </species>
      <species metaid="meta_I_A_unvaccinated_mutant" id="I_A_unvaccinated_mutant" name="Infectious, A, unvaccinated, mutant" sboTerm="SBO:0000240" compartment="population" initialAmount="0" substanceUnits="item" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_I_A_unvaccinated_mutant">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ido:0000511"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
      </species>
      <species metaid="meta_I_B_unvaccinated_mutant" id="I_B_unvaccinated_mutant" name="Infectious, B, unvaccinated, mutant" sboTerm="SBO:0000240" compartment="population" initialAmount="10" substanceUnits="item" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_I_B_unvaccinated_mutant">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ido:0000511"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
      </species>
      <species metaid="meta_R_A_unvaccinated_wild" id="R_A_unvaccinated_wild" name="Recovered, A, unvaccinated, wild" sboTerm="SBO:0000240" compartment="population" initialAmount="0" substanceUnits="item" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_R_A_unvaccinated_wild">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ido:0000592"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
      </species>
      <species metaid="meta_R_B_unvaccinated_wild" id="R_B_unvaccinated_wild" name="Recovered, B, unvaccinated, wild" sboTerm="SBO:0000240" compartment="population" initialAmount="0" substanceUnits="item" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_R_B_unvaccinated_wild">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ido:0000592"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
      </species>
      <species metaid="meta_R_A_unvaccinated_mutant" id="R_A_unvaccinated_mutant" name="Recovered, A, unvaccinated, mutant" sboTerm="SBO:0000240" compartment="population" initialAmount="0" substanceUnits="item" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_R_A_unvaccinated_mutant">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ido:0000592"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
      </species>
      <species metaid="meta_R_B_unvaccinated_mutant" id="R_B_unvaccinated_mutant" name="Recovered, B, unvaccinated, mutant" sboTerm="SBO:0000240" compartment="population" initialAmount="0" substanceUnits="item" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_R_B_unvaccinated_mutant">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ido:0000592"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
      </species>
      <species metaid="meta_D_A_unvaccinated_wild" id="D_A_unvaccinated_wild" name="Dead, A, unvaccinated, wild" sboTerm="SBO:0000240" compartment="population" initialAmount="0" substanceUnits="item" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_D_A_unvaccinated_wild">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ncit:C28554"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
      </species>
      <species metaid="meta_D_B_unvaccinated_wild" id="D_B_unvaccinated_wild" name="Dead, B, unvaccinated, wild" sboTerm="SBO:0000240" compartment="population" initialAmount="0" substanceUnits="item" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_D_B_unvaccinated_wild">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ncit:C28554"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
      </species>
      <species metaid="meta_D_A_unvaccinated_mutant" id="D_A_unvaccinated_mutant" name="Dead, A, unvaccinated, mutant" sboTerm="SBO:0000240" compartment="population" initialAmount="0" substanceUnits="item" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_D_A_unvaccinated_mutant">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ncit:C28554"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
      </species>
      <species metaid="meta_D_B_unvaccinated_mutant" id="D_B_unvaccinated_mutant" name="Dead, B, unvaccinated, mutant" sboTerm="SBO:0000240" compartment="population" initialAmount="0" substanceUnits="item" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_D_B_unvaccinated_mutant">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ncit:C28554"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
      </species>
      <species metaid="meta_S_A_mrna" id="S_A_mrna" name="Susceptible, A, mrna" sboTerm="SBO:0000240" compartment="population" initialAmount="0" substanceUnits="item" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_S_A_mrna">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ido:0000514"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/vo:0001376"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
      </species>
      <species metaid="meta_S_B_mrna" id="S_B_mrna" name="Susceptible, B, mrna" sboTerm="SBO:0000240" compartment="population" initialAmount="0" substanceUnits="item" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_S_B_mrna">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ido:0000514"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/vo:0001376"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
      </species>
      <species metaid="meta_I_A_mrna_wild" id="I_A_mrna_wild" name="Infectious, A, mrna, wild" sboTerm="SBO:0000240" compartment="population" initialAmount="0" substanceUnits="item" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_I_A_mrna_wild">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ido:0000511"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/vo:0001376"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
      </species>
      <species metaid="meta_I_B_mrna_wild" id="I_B_mrna_wild" name="Infectious, B, mrna, wild" sboTerm="SBO:0000240" compartment="population" initialAmount="0" substanceUnits="item" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_I_B_mrna_wild">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ido:0000511"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/vo:0001376"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
      </species>
      <species metaid="meta_I_A_mrna_mutant" id="I_A_mrna_mutant" name="Infectious, A, mrna, mutant" sboTerm="SBO:0000240" compartment="population" initialAmount="0" substanceUnits="item" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_I_A_mrna_mutant">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ido:0000511"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/vo:0001376"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
      </species>
      <species metaid="meta_I_B_mrna_mutant" id="I_B_mrna_mutant" name="Infectious, B, mrna, mutant" sboTerm="SBO:0000240" compartment="population" initialAmount="0" substanceUnits="item" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_I_B_mrna_mutant">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ido:0000511"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/vo:0001376"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
      </species>
      <species metaid="meta_R_A_mrna_wild" id="R_A_mrna_wild" name="Recovered, A, mrna, wild" sboTerm="SBO:0000240" compartment="population" initialAmount="0" substanceUnits="item" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_R_A_mrna_wild">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ido:0000592"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/vo:0001376"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
      </species>
      <species metaid="meta_R_B_mrna_wild" id="R_B_mrna_wild" name="Recovered, B, mrna, wild" sboTerm="SBO:0000240" compartment="population" initialAmount="0" substanceUnits="item" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_R_B_mrna_wild">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ido:0000592"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/vo:0001376"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
      </species>
      <species metaid="meta_R_A_mrna_mutant" id="R_A_mrna_mutant" name="Recovered, A, mrna, mutant" sboTerm="SBO:0000240" compartment="population" initialAmount="0" substanceUnits="item" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_R_A_mrna_mutant">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ido:0000592"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/vo:0001376"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
      </species>
      <species metaid="meta_R_B_mrna_mutant" id="R_B_mrna_mutant" name="Recovered, B, mrna, mutant" sboTerm="SBO:0000240" compartment="population" initialAmount="0" substanceUnits="item" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_R_B_mrna_mutant">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ido:0000592"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/vo:0001376"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
      </species>
      <species metaid="meta_D_A_mrna_wild" id="D_A_mrna_wild" name="Dead, A, mrna, wild" sboTerm="SBO:0000240" compartment="population" initialAmount="0" substanceUnits="item" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_D_A_mrna_wild">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ncit:C28554"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/vo:0001376"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
      </species>
      <species metaid="meta_D_B_mrna_wild" id="D_B_mrna_wild" name="Dead, B, mrna, wild" sboTerm="SBO:0000240" compartment="population" initialAmount="0" substanceUnits="item" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_D_B_mrna_wild">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ncit:C28554"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/vo:0001376"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
      </species>
      <species metaid="meta_D_A_mrna_mutant" id="D_A_mrna_mutant" name="Dead, A, mrna, mutant" sboTerm="SBO:0000240" compartment="population" initialAmount="0" substanceUnits="item" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_D_A_mrna_mutant">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ncit:C28554"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/vo:0001376"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
      </species>
      <species metaid="meta_D_B_mrna_mutant" id="D_B_mrna_mutant" name="Dead, B, mrna, mutant" sboTerm="SBO:0000240" compartment="population" initialAmount="0" substanceUnits="item" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_D_B_mrna_mutant">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ncit:C28554"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/vo:0001376"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
      </species>
      <species metaid="meta_S_A_vector" id="S_A_vector" name="Susceptible, A, vector" sboTerm="SBO:0000240" compartment="population" initialAmount="0" substanceUnits="item" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_S_A_vector">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ido:0000514"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/vo:0001376"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
      </species>
      <species metaid="meta_S_B_vector" id="S_B_vector" name="Susceptible, B, vector" sboTerm="SBO:0000240" compartment="population" initialAmount="0" substanceUnits="item" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_S_B_vector">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ido:0000514"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/vo:0001376"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
      </species>
      <species metaid="meta_I_A_vector_wild" id="I_A_vector_wild" name="Infectious, A, vector, wild" sboTerm="SBO:0000240" compartment="population" initialAmount="0" substanceUnits="item" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_I_A_vector_wild">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ido:0000511"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/vo:0001376"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
      </species>
      <species metaid="meta_I_B_vector_wild" id="I_B_vector_wild" name="Infectious, B, vector, wild" sboTerm="SBO:0000240" compartment="population" initialAmount="0" substanceUnits="item" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_I_B_vector_wild">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ido:0000511"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/vo:0001376"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
      </species>
      <species metaid="meta_I_A_vector_mutant" id="I_A_vector_mutant" name="Infectious, A, vector, mutant" sboTerm="SBO:0000240" compartment="population" initialAmount="0" substanceUnits="item" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_I_A_vector_mutant">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ido:0000511"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/vo:0001376"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
      </species>
      <species metaid="meta_I_B_vector_mutant" id="I_B_vector_mutant" name="Infectious, B, vector, mutant" sboTerm="SBO:0000240" compartment="population" initialAmount="0" substanceUnits="item" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_I_B_vector_mutant">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ido:0000511"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/vo:0001376"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
      </species>
      <species metaid="meta_R_A_vector_wild" id="R_A_vector_wild" name="Recovered, A, vector, wild" sboTerm="SBO:0000240" compartment="population" initialAmount="0" substanceUnits="item" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_R_A_vector_wild">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ido:0000592"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/vo:0001376"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
      </species>
      <species metaid="meta_R_B_vector_wild" id="R_B_vector_wild" name="Recovered, B, vector, wild" sboTerm="SBO:0000240" compartment="population" initialAmount="0" substanceUnits="item" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_R_B_vector_wild">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ido:0000592"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/vo:0001376"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
      </species>
      <species metaid="meta_R_A_vector_mutant" id="R_A_vector_mutant" name="Recovered, A, vector, mutant" sboTerm="SBO:0000240" compartment="population" initialAmount="0" substanceUnits="item" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_R_A_vector_mutant">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ido:0000592"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/vo:0001376"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
      </species>
      <species metaid="meta_R_B_vector_mutant" id="R_B_vector_mutant" name="Recovered, B, vector, mutant" sboTerm="SBO:0000240" compartment="population" initialAmount="0" substanceUnits="item" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_R_B_vector_mutant">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ido:0000592"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/vo:0001376"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
      </species>
      <species metaid="meta_D_A_vector_wild" id="D_A_vector_wild" name="Dead, A, vector, wild" sboTerm="SBO:0000240" compartment="population" initialAmount="0" substanceUnits="item" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_D_A_vector_wild">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ncit:C28554"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/vo:0001376"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
      </species>
      <species metaid="meta_D_B_vector_wild" id="D_B_vector_wild" name="Dead, B, vector, wild" sboTerm="SBO:0000240" compartment="population" initialAmount="0" substanceUnits="item" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_D_B_vector_wild">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ncit:C28554"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/vo:0001376"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
      </species>
      <species metaid="meta_D_A_vector_mutant" id="D_A_vector_mutant" name="Dead, A, vector, mutant" sboTerm="SBO:0000240" compartment="population" initialAmount="0" substanceUnits="item" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_D_A_vector_mutant">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ncit:C28554"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/vo:0001376"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
      </species>
      <species metaid="meta_D_B_vector_mutant" id="D_B_vector_mutant" name="Dead, B, vector, mutant" sboTerm="SBO:0000240" compartment="population" initialAmount="0" substanceUnits="item" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_D_B_vector_mutant">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ncit:C28554"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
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
      <parameter id="last_doses_days" name="Days to reach the last unvaccinated" value="0.1" units="day" constant="true"/>
      <parameter id="transmission_rate" name="Transmission rate" value="0.3" units="per_day" constant="true"/>
      <parameter id="recovery_rate" name="Recovery rate" value="0.1" units="per_day" constant="true"/>
      <parameter id="fatality" name="Fatality" value="0.025" units="dimensionless" constant="true"/>
      <parameter id="transmissibility_wild" name="Transmissibility, wild" value="1" units="dimensionless" constant="true"/>
      <parameter id="transmissibility_mutant" name="Transmissibility, mutant" value="1.2" units="dimensionless" constant="true"/>
      <parameter id="infection_protection_mrna_wild" name="Infection protection, mrna, wild" value="0.94" units="dimensionless" constant="true"/>
      <parameter id="infection_protection_mrna_mutant" name="Infection protection, mrna, mutant" value="0.9" units="dimensionless" constant="true"/>
      <parameter id="infection_protection_vector_wild" name="Infection protection, vector, wild" value="0.7" units="dimensionless" constant="true"/>
      <parameter id="infection_protection_vector_mutant" name="Infection protection, vector, mutant" value="0.65" units="dimensionless" constant="true"/>
      <parameter id="death_protection_mrna_wild" name="Death protection, mrna, wild" value="0.99" units="dimensionless" constant="true"/>
      <parameter id="death_protection_mrna_mutant" name="Death protection, mrna, mutant" value="0.99" units="dimensionless" constant="true"/>
      <parameter id="death_protection_vector_wild" name="Death protection, vector, wild" value="0.99" units="dimensionless" constant="true"/>
      <parameter id="death_protection_vector_mutant" name="Death protection, vector, mutant" value="0.99" units="dimensionless" constant="true"/>
      <parameter id="transmission_reduction_mrna_wild" name="Transmission reduction, mrna, wild" value="0.5" units="dimensionless" constant="true"/>
      <parameter id="transmission_reduction_mrna_mutant" name="Transmission reduction, mrna, mutant" value="0.5" units="dimensionless" constant="true"/>
      <parameter id="transmission_reduction_vector_wild" name="Transmission reduction, vector, wild" value="0.5" units="dimensionless" constant="true"/>
      <parameter id="transmission_reduction_vector_mutant" name="Transmission reduction, vector, mutant" value="0.5" units="dimensionless" constant="true"/>
      <parameter id="supply_mrna_p1" name="Supply, mrna, period 1" value="217352" units="item_per_day" constant="true"/>
      <parameter id="supply_mrna_p2" name="Supply, mrna, period 2" value="276703" units="item_per_day" constant="true"/>
      <parameter id="supply_mrna_p3" name="Supply, mrna, period 3" value="294270" units="item_per_day" constant="true"/>
      <parameter id="supply_mrna_p4" name="Supply, mrna, period 4" value="363048" units="item_per_day" constant="true"/>
      <parameter id="supply_mrna_p5" name="Supply, mrna, period 5" value="591840" units="item_per_day" constant="true"/>
      <parameter id="supply_mrna_p6" name="Supply, mrna, period 6" value="692372" units="item_per_day" constant="true"/>
      <parameter id="supply_mrna_p7" name="Supply, mrna, period 7" value="1027689" units="item_per_day" constant="true"/>
      <parameter id="supply_mrna_p8" name="Supply, mrna, period 8" value="993725" units="item_per_day" constant="true"/>
      <parameter id="supply_mrna_p9" name="Supply, mrna, period 9" value="1212346" units="item_per_day" constant="true"/>
      <parameter id="supply_mrna_p10" name="Supply, mrna, period 10" value="1315460" units="item_per_day" constant="true"/>
      <parameter id="supply_vector_p1" name="Supply, vector, period 1" value="96361" units="item_per_day" constant="true"/>
      <parameter id="supply_vector_p2" name="Supply, vector, period 2" value="118251" units="item_per_day" constant="true"/>
      <parameter id="supply_vector_p3" name="Supply, vector, period 3" value="223044" units="item_per_day" constant="true"/>
      <parameter id="supply_vector_p4" name="Supply, vector, period 4" value="58443" units="item_per_day" constant="true"/>
      <parameter id="supply_vector_p5" name="Supply, vector, period 5" value="249272" units="item_per_day" constant="true"/>
      <parameter id="supply_vector_p6" name="Supply, vector, period 6" value="138754" units="item_per_day" constant="true"/>
      <parameter id="supply_vector_p7" name="Supply, vector, period 7" value="379743" units="item_per_day" constant="true"/>
      <parameter id="supply_vector_p8" name="Supply, vector, period 8" value="207112" units="item_per_day" constant="true"/>
      <parameter id="supply_vector_p9" name="Supply, vector, period 9" value="428439" units="item_per_day" constant="true"/>
      <parameter id="supply_vector_p10" name="Supply, vector, period 10" value="203911" units="item_per_day" constant="true"/>
      <parameter id="contact_level_A_p1" name="Contact level, A, period 1" value="1" units="dimensionless" constant="true"/>
      <parameter id="contact_level_A_p2" name="Contact level, A, period 2" value="1" units="dimensionless" constant="true"/>
      <parameter id="contact_level_A_p3" name="Contact level, A, period 3" value="1" units="dimensionless" constant="true"/>
      <parameter id="contact_level_A_p4" name="Contact level, A, period 4" value="1" units="dimensionless" constant="true"/>
      <parameter id="contact_level_A_p5" name="Contact level, A, period 5" value="1" units="dimensionless" constant="true"/>
      <parameter id="contact_level_A_p6" name="Contact level, A, period 6" value="1" units="dimensionless" constant="true"/>
      <parameter id="contact_level_A_p7" name="Contact level, A, period 7" value="1" units="dimensionless" constant="true"/>
      <parameter id="contact_level_A_p8" name="Contact level, A, period 8" value="1" units="dimensionless" constant="true"/>
      <parameter id="contact_level_A_p9" name="Contact level, A, period 9" value="1" units="dimensionless" constant="true"/>
      <parameter id="contact_level_A_p10" name="Contact level, A, period 10" value="1" units="dimensionless" constant="true"/>
      <parameter id="contact_level_B_p1" name="Contact level, B, period 1" value="1" units="dimensionless" constant="true"/>
      <parameter id="contact_level_B_p2" name="Contact level, B, period 2" value="1" units="dimensionless" constant="true"/>
      <parameter id="contact_level_B_p3" name="Contact level, B, period 3" value="1" units="dimensionless" constant="true"/>
      <parameter id="contact_level_B_p4" name="Contact level, B, period 4" value="1" units="dimensionless" constant="true"/>
      <parameter id="contact_level_B_p5" name="Contact level, B, period 5" value="1" units="dimensionless" constant="true"/>
      <parameter id="contact_level_B_p6" name="Contact level, B, period 6" value="1" units="dimensionless" constant="true"/>
      <parameter id="contact_level_B_p7" name="Contact level, B, period 7" value="1" units="dimensionless" constant="true"/>
      <parameter id="contact_level_B_p8" name="Contact level, B, period 8" value="1" units="dimensionless" constant="true"/>
      <parameter id="contact_level_B_p9" name="Contact level, B, period 9" value="1" units="dimensionless" constant="true"/>
      <parameter id="contact_level_B_p10" name="Contact level, B, period 10" value="1" units="dimensionless" constant="true"/>
      <parameter id="cross_border" name="Cross-border mixing" value="0.0002" units="dimensionless" constant="true"/>
      <parameter id="share_mrna_p1_A" name="Share, mrna, period 1, A" value="1" units="dimensionless" constant="true"/>
      <parameter id="share_mrna_p1_B" name="Share, mrna, period 1, B" value="0" units="dimensionless" constant="true"/>
      <parameter id="share_mrna_p2_A" name="Share, mrna, period 2, A" value="1" units="dimensionless" constant="true"/>
      <parameter id="share_mrna_p2_B" name="Share, mrna, period 2, B" value="0" units="dimensionless" constant="true"/>
      <parameter id="share_mrna_p3_A" name="Share, mrna, period 3, A" value="0.9164292666555889" units="dimensionless" constant="true"/>
      <parameter id="share_mrna_p3_B" name="Share, mrna, period 3, B" value="0.08357073334441112" units="dimensionless" constant="true"/>
      <parameter id="share_mrna_p4_A" name="Share, mrna, period 4, A" value="0" units="dimensionless" constant="true"/>
      <parameter id="share_mrna_p4_B" name="Share, mrna, period 4, B" value="1" units="dimensionless" constant="true"/>
      <parameter id="share_mrna_p5_A" name="Share, mrna, period 5, A" value="0" units="dimensionless" constant="true"/>
      <parameter id="share_mrna_p5_B" name="Share, mrna, period 5, B" value="1" units="dimensionless" constant="true"/>
      <parameter id="share_mrna_p6_A" name="Share, mrna, period 6, A" value="1" units="dimensionless" constant="true"/>
      <parameter id="share_mrna_p6_B" name="Share, mrna, period 6, B" value="0" units="dimensionless" constant="true"/>
      <parameter id="share_mrna_p7_A" name="Share, mrna, period 7, A" value="1" units="dimensionless" constant="true"/>
      <parameter id="share_mrna_p7_B" name="Share, mrna, period 7, B" value="0" units="dimensionless" constant="true"/>
      <parameter id="share_mrna_p8_A" name="Share, mrna, period 8, A" value="1" units="dimensionless" constant="true"/>
      <parameter id="share_mrna_p8_B" name="Share, mrna, period 8, B" value="0" units="dimensionless" constant="true"/>
      <parameter id="share_mrna_p9_A" name="Share, mrna, period 9, A" value="1" units="dimensionless" constant="true"/>
      <parameter id="share_mrna_p9_B" name="Share, mrna, period 9, B" value="0" units="dimensionless" constant="true"/>
      <parameter id="share_mrna_p10_A" name="Share, mrna, period 10, A" value="0" units="dimensionless" constant="true"/>
      <parameter id="share_mrna_p10_B" name="Share, mrna, period 10, B" value="1" units="dimensionless" constant="true"/>
      <parameter id="share_vector_p1_A" name="Share, vector, period 1, A" value="0.28290301019191705" units="dimensionless" constant="true"/>
      <parameter id="share_vector_p1_B" name="Share, vector, period 1, B" value="0.717096989808083" units="dimensionless" constant="true"/>
      <parameter id="share_vector_p2_A" name="Share, vector, period 2, A" value="0" units="dimensionless" constant="true"/>
      <parameter id="share_vector_p2_B" name="Share, vector, period 2, B" value="1" units="dimensionless" constant="true"/>
      <parameter id="share_vector_p3_A" name="Share, vector, period 3, A" value="0" units="dimensionless" constant="true"/>
      <parameter id="share_vector_p3_B" name="Share, vector, period 3, B" value="1" units="dimensionless" constant="true"/>
      <parameter id="share_vector_p4_A" name="Share, vector, period 4, A" value="0" units="dimensionless" constant="true"/>
      <parameter id="share_vector_p4_B" name="Share, vector, period 4, B" value="1" units="dimensionless" constant="true"/>
      <parameter id="share_vector_p5_A" name="Share, vector, period 5, A" value="0" units="dimensionless" constant="true"/>
      <parameter id="share_vector_p5_B" name="Share, vector, period 5, B" value="1" units="dimensionless" constant="true"/>
      <parameter id="share_vector_p6_A" name="Share, vector, period 6, A" value="1" units="dimensionless" constant="true"/>
      <parameter id="share_vector_p6_B" name="Share, vector, period 6, B" value="0" units="dimensionless" constant="true"/>
      <parameter id="share_vector_p7_A" name="Share, vector, period 7, A" value="1" units="dimensionless" constant="true"/>
      <parameter id="share_vector_p7_B" name="Share, vector, period 7, B" value="0" units="dimensionless" constant="true"/>
      <parameter id="share_vector_p8_A" name="Share, vector, period 8, A" value="1" units="dimensionless" constant="true"/>
      <parameter id="share_vector_p8_B" name="Share, vector, period 8, B" value="0" units="dimensionless" constant="true"/>
      <parameter id="share_vector_p9_A" name="Share, vector, period 9, A" value="1" units="dimensionless" constant="true"/>
      <parameter id="share_vector_p9_B" name="Share, vector, period 9, B" value="0" units="dimensionless" constant="true"/>
      <parameter id="share_vector_p10_A" name="Share, vector, period 10, A" value="0.0012678314556967994" units="dimensionless" constant="true"/>
      <parameter id="share_vector_p10_B" name="Share, vector, period 10, B" value="0.9987321685443032" units="dimensionless" constant="true"/>
      <parameter id="last_switch" name="Time of the latest switch" value="0" units="day" constant="false"/>
      <parameter id="U_A" name="Living and unvaccinated, A" units="item" constant="false"/>
      <parameter id="N_A" name="Living, A" units="item" constant="false"/>
      <parameter id="U_B" name="Living and unvaccinated, B" units="item" constant="false"/>
      <parameter id="N_B" name="Living, B" units="item" constant="false"/>
      <parameter id="living" name="Living" units="item" constant="false"/>
      <parameter id="weight_A" name="Share of the living, A" units="dimensionless" constant="false"/>
      <parameter id="weight_B" name="Share of the living, B" units="dimensionless" constant="false"/>
      <parameter id="home_A" name="Contacts at home, A" units="dimensionless" constant="false"/>
      <parameter id="home_B" name="Contacts at home, B" units="dimensionless" constant="false"/>
      <parameter id="spread_A_wild" name="Transmission now, A, wild" units="per_day" constant="false"/>
      <parameter id="spread_A_mutant" name="Transmission now, A, mutant" units="per_day" constant="false"/>
      <parameter id="spread_B_wild" name="Transmission now, B, wild" units="per_day" constant="false"/>
      <parameter id="spread_B_mutant" name="Transmission now, B, mutant" units="per_day" constant="false"/>
      <parameter id="P_A_wild" name="Infectious, weighted, A, wild" units="item" constant="false"/>
      <parameter id="P_B_wild" name="Infectious, weighted, B, wild" units="item" constant="false"/>
      <parameter id="Pall_wild" name="Infectious in all regions, weighted, wild" units="item" constant="false"/>
      <parameter id="met_A_wild" name="Prevalence met, A, wild" units="dimensionless" constant="false"/>
      <parameter id="met_B_wild" name="Prevalence met, B, wild" units="dimensionless" constant="false"/>
      <parameter id="F_A_wild" name="Force of infection, A, wild" units="per_day" constant="false"/>
      <parameter id="F_B_wild" name="Force of infection, B, wild" units="per_day" constant="false"/>
      <parameter id="P_A_mutant" name="Infectious, weighted, A, mutant" units="item" constant="false"/>
      <parameter id="P_B_mutant" name="Infectious, weighted, B, mutant" units="item" constant="false"/>
      <parameter id="Pall_mutant" name="Infectious in all regions, weighted, mutant" units="item" constant="false"/>
      <parameter id="met_A_mutant" name="Prevalence met, A, mutant" units="dimensionless" constant="false"/>
      <parameter id="met_B_mutant" name="Prevalence met, B, mutant" units="dimensionless" constant="false"/>
      <parameter id="F_A_mutant" name="Force of infection, A, mutant" units="per_day" constant="false"/>
      <parameter id="F_B_mutant" name="Force of infection, B, mutant" units="per_day" constant="false"/>
      <parameter id="available_mrna" name="Doses a day in all, mrna" units="item_per_day" constant="false"/>
      <parameter id="doses_mrna_A" name="Doses a day, mrna, A" units="item_per_day" constant="false"/>
      <parameter id="doses_mrna_B" name="Doses a day, mrna, B" units="item_per_day" constant="false"/>
      <parameter id="available_vector" name="Doses a day in all, vector" units="item_per_day" constant="false"/>
      <parameter id="doses_vector_A" name="Doses a day, vector, A" units="item_per_day" constant="false"/>
      <parameter id="doses_vector_B" name="Doses a day, vector, B" units="item_per_day" constant="false"/>
      <parameter id="pool_A" name="People sharing doses, A" units="item" constant="false"/>
      <parameter id="phi_A_mrna" name="Vaccination rate, A, mrna" units="per_day" constant="false"/>
      <parameter id="phi_A_vector" name="Vaccination rate, A, vector" units="per_day" constant="false"/>
      <parameter id="pool_B" name="People sharing doses, B" units="item" constant="false"/>
      <parameter id="phi_B_mrna" name="Vaccination rate, B, mrna" units="per_day" constant="false"/>
      <parameter id="phi_B_vector" name="Vaccination rate, B, vector" units="per_day" constant="false"/>
      <parameter id="deaths_A" name="Deaths, A" units="item" constant="false"/>
      <parameter id="deaths_B" name="Deaths, B" units="item" constant="false"/>
      <parameter id="total_deaths" name="Deaths in all regions" units="item" constant="false"/>
    </listOfParameters>
    <listOfRules>
      <assignmentRule variable="U_A">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><plus/><ci>S_A_unvaccinated</ci><ci>I_A_unvaccinated_wild</ci><ci>I_A_unvaccinated_mutant</ci><ci>R_A_unvaccinated_wild</ci><ci>R_A_unvaccinated_mutant</ci></apply></math>
      </assignmentRule>
      <assignmentRule variable="N_A">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><plus/><ci>U_A</ci><ci>S_A_mrna</ci><ci>I_A_mrna_wild</ci><ci>I_A_mrna_mutant</ci><ci>R_A_mrna_wild</ci><ci>R_A_mrna_mutant</ci><ci>S_A_vector</ci><ci>I_A_vector_wild</ci><ci>I_A_vector_mutant</ci><ci>R_A_vector_wild</ci><ci>R_A_vector_mutant</ci><cn sbml:units="item">0.000000001</cn></apply></math>
      </assignmentRule>
      <assignmentRule variable="U_B">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><plus/><ci>S_B_unvaccinated</ci><ci>I_B_unvaccinated_wild</ci><ci>I_B_unvaccinated_mutant</ci><ci>R_B_unvaccinated_wild</ci><ci>R_B_unvaccinated_mutant</ci></apply></math>
      </assignmentRule>
      <assignmentRule variable="N_B">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><plus/><ci>U_B</ci><ci>S_B_mrna</ci><ci>I_B_mrna_wild</ci><ci>I_B_mrna_mutant</ci><ci>R_B_mrna_wild</ci><ci>R_B_mrna_mutant</ci><ci>S_B_vector</ci><ci>I_B_vector_wild</ci><ci>I_B_vector_mutant</ci><ci>R_B_vector_wild</ci><ci>R_B_vector_mutant</ci><cn sbml:units="item">0.000000001</cn></apply></math>
      </assignmentRule>
      <assignmentRule variable="living">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><plus/><ci>N_A</ci><ci>N_B</ci></apply></math>
      </assignmentRule>
      <assignmentRule variable="weight_A">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><divide/><ci>N_A</ci><ci>living</ci></apply></math>
      </assignmentRule>
      <assignmentRule variable="weight_B">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><divide/><ci>N_B</ci><ci>living</ci></apply></math>
      </assignmentRule>
      <assignmentRule variable="home_A">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><minus/><cn sbml:units="dimensionless" type="integer">1</cn><apply><times/><ci>cross_border</ci><apply><minus/><cn sbml:units="dimensionless" type="integer">1</cn><ci>weight_A</ci></apply></apply></apply></math>
      </assignmentRule>
      <assignmentRule variable="home_B">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><minus/><cn sbml:units="dimensionless" type="integer">1</cn><apply><times/><ci>cross_border</ci><apply><minus/><cn sbml:units="dimensionless" type="integer">1</cn><ci>weight_B</ci></apply></apply></apply></math>
      </assignmentRule>
      <assignmentRule variable="spread_A_wild">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>transmission_rate</ci><ci>transmissibility_wild</ci><piecewise><piece><ci>contact_level_A_p1</ci><apply><lt/><ci>last_switch</ci><cn sbml:units="day" type="integer">14</cn></apply></piece><piece><ci>contact_level_A_p2</ci><apply><lt/><ci>last_switch</ci><cn sbml:units="day" type="integer">28</cn></apply></piece><piece><ci>contact_level_A_p3</ci><apply><lt/><ci>last_switch</ci><cn sbml:units="day" type="integer">42</cn></apply></piece><piece><ci>contact_level_A_p4</ci><apply><lt/><ci>last_switch</ci><cn sbml:units="day" type="integer">56</cn></apply></piece><piece><ci>contact_level_A_p5</ci><apply><lt/><ci>last_switch</ci><cn sbml:units="day" type="integer">70</cn></apply></piece><piece><ci>contact_level_A_p6</ci><apply><lt/><ci>last_switch</ci><cn sbml:units="day" type="integer">84</cn></apply></piece><piece><ci>contact_level_A_p7</ci><apply><lt/><ci>last_switch</ci><cn sbml:units="day" type="integer">98</cn></apply></piece><piece><ci>contact_level_A_p8</ci><apply><lt/><ci>last_switch</ci><cn sbml:units="day" type="integer">112</cn></apply></piece><piece><ci>contact_level_A_p9</ci><apply><lt/><ci>last_switch</ci><cn sbml:units="day" type="integer">126</cn></apply></piece><otherwise><ci>contact_level_A_p10</ci></otherwise></piecewise></apply></math>
      </assignmentRule>
      <assignmentRule variable="spread_A_mutant">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>transmission_rate</ci><ci>transmissibility_mutant</ci><piecewise><piece><ci>contact_level_A_p1</ci><apply><lt/><ci>last_switch</ci><cn sbml:units="day" type="integer">14</cn></apply></piece><piece><ci>contact_level_A_p2</ci><apply><lt/><ci>last_switch</ci><cn sbml:units="day" type="integer">28</cn></apply></piece><piece><ci>contact_level_A_p3</ci><apply><lt/><ci>last_switch</ci><cn sbml:units="day" type="integer">42</cn></apply></piece><piece><ci>contact_level_A_p4</ci><apply><lt/><ci>last_switch</ci><cn sbml:units="day" type="integer">56</cn></apply></piece><piece><ci>contact_level_A_p5</ci><apply><lt/><ci>last_switch</ci><cn sbml:units="day" type="integer">70</cn></apply></piece><piece><ci>contact_level_A_p6</ci><apply><lt/><ci>last_switch</ci><cn sbml:units="day" type="integer">84</cn></apply></piece><piece><ci>contact_level_A_p7</ci><apply><lt/><ci>last_switch</ci><cn sbml:units="day" type="integer">98</cn></apply></piece><piece><ci>contact_level_A_p8</ci><apply><lt/><ci>last_switch</ci><cn sbml:units="day" type="integer">112</cn></apply></piece><piece><ci>contact_level_A_p9</ci><apply><lt/><ci>last_switch</ci><cn sbml:units="day" type="integer">126</cn></apply></piece><otherwise><ci>contact_level_A_p10</ci></otherwise></piecewise></apply></math>
      </assignmentRule>
      <assignmentRule variable="spread_B_wild">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>transmission_rate</ci><ci>transmissibility_wild</ci><piecewise><piece><ci>contact_level_B_p1</ci><apply><lt/><ci>last_switch</ci><cn sbml:units="day" type="integer">14</cn></apply></piece><piece><ci>contact_level_B_p2</ci><apply><lt/><ci>last_switch</ci><cn sbml:units="day" type="integer">28</cn></apply></piece><piece><ci>contact_level_B_p3</ci><apply><lt/><ci>last_switch</ci><cn sbml:units="day" type="integer">42</cn></apply></piece><piece><ci>contact_level_B_p4</ci><apply><lt/><ci>last_switch</ci><cn sbml:units="day" type="integer">56</cn></apply></piece><piece><ci>contact_level_B_p5</ci><apply><lt/><ci>last_switch</ci><cn sbml:units="day" type="integer">70</cn></apply></piece><piece><ci>contact_level_B_p6</ci><apply><lt/><ci>last_switch</ci><cn sbml:units="day" type="integer">84</cn></apply></piece><piece><ci>contact_level_B_p7</ci><apply><lt/><ci>last_switch</ci><cn sbml:units="day" type="integer">98</cn></apply></piece><piece><ci>contact_level_B_p8</ci><apply><lt/><ci>last_switch</ci><cn sbml:units="day" type="integer">112</cn></apply></piece><piece><ci>contact_level_B_p9</ci><apply><lt/><ci>last_switch</ci><cn sbml:units="day" type="integer">126</cn></apply></piece><otherwise><ci>contact_level_B_p10</ci></otherwise></piecewise></apply></math>
      </assignmentRule>
      <assignmentRule variable="spread_B_mutant">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>transmission_rate</ci><ci>transmissibility_mutant</ci><piecewise><piece><ci>contact_level_B_p1</ci><apply><lt/><ci>last_switch</ci><cn sbml:units="day" type="integer">14</cn></apply></piece><piece><ci>contact_level_B_p2</ci><apply><lt/><ci>last_switch</ci><cn sbml:units="day" type="integer">28</cn></apply></piece><piece><ci>contact_level_B_p3</ci><apply><lt/><ci>last_switch</ci><cn sbml:units="day" type="integer">42</cn></apply></piece><piece><ci>contact_level_B_p4</ci><apply><lt/><ci>last_switch</ci><cn sbml:units="day" type="integer">56</cn></apply></piece><piece><ci>contact_level_B_p5</ci><apply><lt/><ci>last_switch</ci><cn sbml:units="day" type="integer">70</cn></apply></piece><piece><ci>contact_level_B_p6</ci><apply><lt/><ci>last_switch</ci><cn sbml:units="day" type="integer">84</cn></apply></piece><piece><ci>contact_level_B_p7</ci><apply><lt/><ci>last_switch</ci><cn sbml:units="day" type="integer">98</cn></apply></piece><piece><ci>contact_level_B_p8</ci><apply><lt/><ci>last_switch</ci><cn sbml:units="day" type="integer">112</cn></apply></piece><piece><ci>contact_level_B_p9</ci><apply><lt/><ci>last_switch</ci><cn sbml:units="day" type="integer">126</cn></apply></piece><otherwise><ci>contact_level_B_p10</ci></otherwise></piecewise></apply></math>
      </assignmentRule>
      <assignmentRule variable="P_A_wild">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><plus/><ci>I_A_unvaccinated_wild</ci><apply><times/><apply><minus/><cn sbml:units="dimensionless" type="integer">1</cn><ci>transmission_reduction_mrna_wild</ci></apply><ci>I_A_mrna_wild</ci></apply><apply><times/><apply><minus/><cn sbml:units="dimensionless" type="integer">1</cn><ci>transmission_reduction_vector_wild</ci></apply><ci>I_A_vector_wild</ci></apply></apply></math>
      </assignmentRule>
      <assignmentRule variable="P_B_wild">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><plus/><ci>I_B_unvaccinated_wild</ci><apply><times/><apply><minus/><cn sbml:units="dimensionless" type="integer">1</cn><ci>transmission_reduction_mrna_wild</ci></apply><ci>I_B_mrna_wild</ci></apply><apply><times/><apply><minus/><cn sbml:units="dimensionless" type="integer">1</cn><ci>transmission_reduction_vector_wild</ci></apply><ci>I_B_vector_wild</ci></apply></apply></math>
      </assignmentRule>
      <assignmentRule variable="Pall_wild">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><plus/><ci>P_A_wild</ci><ci>P_B_wild</ci></apply></math>
      </assignmentRule>
      <assignmentRule variable="met_A_wild">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><divide/><apply><plus/><apply><times/><ci>home_A</ci><ci>P_A_wild</ci></apply><apply><times/><ci>weight_A</ci><ci>cross_border</ci><apply><minus/><ci>Pall_wild</ci><ci>P_A_wild</ci></apply></apply></apply><ci>N_A</ci></apply></math>
      </assignmentRule>
      <assignmentRule variable="met_B_wild">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><divide/><apply><plus/><apply><times/><ci>home_B</ci><ci>P_B_wild</ci></apply><apply><times/><ci>weight_B</ci><ci>cross_border</ci><apply><minus/><ci>Pall_wild</ci><ci>P_B_wild</ci></apply></apply></apply><ci>N_B</ci></apply></math>
      </assignmentRule>
      <assignmentRule variable="F_A_wild">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>spread_A_wild</ci><ci>met_A_wild</ci></apply></math>
      </assignmentRule>
      <assignmentRule variable="F_B_wild">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>spread_B_wild</ci><ci>met_B_wild</ci></apply></math>
      </assignmentRule>
      <assignmentRule variable="P_A_mutant">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><plus/><ci>I_A_unvaccinated_mutant</ci><apply><times/><apply><minus/><cn sbml:units="dimensionless" type="integer">1</cn><ci>transmission_reduction_mrna_mutant</ci></apply><ci>I_A_mrna_mutant</ci></apply><apply><times/><apply><minus/><cn sbml:units="dimensionless" type="integer">1</cn><ci>transmission_reduction_vector_mutant</ci></apply><ci>I_A_vector_mutant</ci></apply></apply></math>
      </assignmentRule>
      <assignmentRule variable="P_B_mutant">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><plus/><ci>I_B_unvaccinated_mutant</ci><apply><times/><apply><minus/><cn sbml:units="dimensionless" type="integer">1</cn><ci>transmission_reduction_mrna_mutant</ci></apply><ci>I_B_mrna_mutant</ci></apply><apply><times/><apply><minus/><cn sbml:units="dimensionless" type="integer">1</cn><ci>transmission_reduction_vector_mutant</ci></apply><ci>I_B_vector_mutant</ci></apply></apply></math>
      </assignmentRule>
      <assignmentRule variable="Pall_mutant">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><plus/><ci>P_A_mutant</ci><ci>P_B_mutant</ci></apply></math>
      </assignmentRule>
      <assignmentRule variable="met_A_mutant">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><divide/><apply><plus/><apply><times/><ci>home_A</ci><ci>P_A_mutant</ci></apply><apply><times/><ci>weight_A</ci><ci>cross_border</ci><apply><minus/><ci>Pall_mutant</ci><ci>P_A_mutant</ci></apply></apply></apply><ci>N_A</ci></apply></math>
      </assignmentRule>
      <assignmentRule variable="met_B_mutant">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><divide/><apply><plus/><apply><times/><ci>home_B</ci><ci>P_B_mutant</ci></apply><apply><times/><ci>weight_B</ci><ci>cross_border</ci><apply><minus/><ci>Pall_mutant</ci><ci>P_B_mutant</ci></apply></apply></apply><ci>N_B</ci></apply></math>
      </assignmentRule>
      <assignmentRule variable="F_A_mutant">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>spread_A_mutant</ci><ci>met_A_mutant</ci></apply></math>
      </assignmentRule>
      <assignmentRule variable="F_B_mutant">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>spread_B_mutant</ci><ci>met_B_mutant</ci></apply></math>
      </assignmentRule>
      <assignmentRule variable="available_mrna">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><piecewise><piece><ci>supply_mrna_p1</ci><apply><lt/><ci>last_switch</ci><cn sbml:units="day" type="integer">14</cn></apply></piece><piece><ci>supply_mrna_p2</ci><apply><lt/><ci>last_switch</ci><cn sbml:units="day" type="integer">28</cn></apply></piece><piece><ci>supply_mrna_p3</ci><apply><lt/><ci>last_switch</ci><cn sbml:units="day" type="integer">42</cn></apply></piece><piece><ci>supply_mrna_p4</ci><apply><lt/><ci>last_switch</ci><cn sbml:units="day" type="integer">56</cn></apply></piece><piece><ci>supply_mrna_p5</ci><apply><lt/><ci>last_switch</ci><cn sbml:units="day" type="integer">70</cn></apply></piece><piece><ci>supply_mrna_p6</ci><apply><lt/><ci>last_switch</ci><cn sbml:units="day" type="integer">84</cn></apply></piece><piece><ci>supply_mrna_p7</ci><apply><lt/><ci>last_switch</ci><cn sbml:units="day" type="integer">98</cn></apply></piece><piece><ci>supply_mrna_p8</ci><apply><lt/><ci>last_switch</ci><cn sbml:units="day" type="integer">112</cn></apply></piece><piece><ci>supply_mrna_p9</ci><apply><lt/><ci>last_switch</ci><cn sbml:units="day" type="integer">126</cn></apply></piece><otherwise><ci>supply_mrna_p10</ci></otherwise></piecewise></math>
      </assignmentRule>
      <assignmentRule variable="doses_mrna_A">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>available_mrna</ci><piecewise><piece><ci>share_mrna_p1_A</ci><apply><lt/><ci>last_switch</ci><cn sbml:units="day" type="integer">14</cn></apply></piece><piece><ci>share_mrna_p2_A</ci><apply><lt/><ci>last_switch</ci><cn sbml:units="day" type="integer">28</cn></apply></piece><piece><ci>share_mrna_p3_A</ci><apply><lt/><ci>last_switch</ci><cn sbml:units="day" type="integer">42</cn></apply></piece><piece><ci>share_mrna_p4_A</ci><apply><lt/><ci>last_switch</ci><cn sbml:units="day" type="integer">56</cn></apply></piece><piece><ci>share_mrna_p5_A</ci><apply><lt/><ci>last_switch</ci><cn sbml:units="day" type="integer">70</cn></apply></piece><piece><ci>share_mrna_p6_A</ci><apply><lt/><ci>last_switch</ci><cn sbml:units="day" type="integer">84</cn></apply></piece><piece><ci>share_mrna_p7_A</ci><apply><lt/><ci>last_switch</ci><cn sbml:units="day" type="integer">98</cn></apply></piece><piece><ci>share_mrna_p8_A</ci><apply><lt/><ci>last_switch</ci><cn sbml:units="day" type="integer">112</cn></apply></piece><piece><ci>share_mrna_p9_A</ci><apply><lt/><ci>last_switch</ci><cn sbml:units="day" type="integer">126</cn></apply></piece><otherwise><ci>share_mrna_p10_A</ci></otherwise></piecewise></apply></math>
      </assignmentRule>
      <assignmentRule variable="doses_mrna_B">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>available_mrna</ci><piecewise><piece><ci>share_mrna_p1_B</ci><apply><lt/><ci>last_switch</ci><cn sbml:units="day" type="integer">14</cn></apply></piece><piece><ci>share_mrna_p2_B</ci><apply><lt/><ci>last_switch</ci><cn sbml:units="day" type="integer">28</cn></apply></piece><piece><ci>share_mrna_p3_B</ci><apply><lt/><ci>last_switch</ci><cn sbml:units="day" type="integer">42</cn></apply></piece><piece><ci>share_mrna_p4_B</ci><apply><lt/><ci>last_switch</ci><cn sbml:units="day" type="integer">56</cn></apply></piece><piece><ci>share_mrna_p5_B</ci><apply><lt/><ci>last_switch</ci><cn sbml:units="day" type="integer">70</cn></apply></piece><piece><ci>share_mrna_p6_B</ci><apply><lt/><ci>last_switch</ci><cn sbml:units="day" type="integer">84</cn></apply></piece><piece><ci>share_mrna_p7_B</ci><apply><lt/><ci>last_switch</ci><cn sbml:units="day" type="integer">98</cn></apply></piece><piece><ci>share_mrna_p8_B</ci><apply><lt/><ci>last_switch</ci><cn sbml:units="day" type="integer">112</cn></apply></piece><piece><ci>share_mrna_p9_B</ci><apply><lt/><ci>last_switch</ci><cn sbml:units="day" type="integer">126</cn></apply></piece><otherwise><ci>share_mrna_p10_B</ci></otherwise></piecewise></apply></math>
      </assignmentRule>
      <assignmentRule variable="available_vector">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><piecewise><piece><ci>supply_vector_p1</ci><apply><lt/><ci>last_switch</ci><cn sbml:units="day" type="integer">14</cn></apply></piece><piece><ci>supply_vector_p2</ci><apply><lt/><ci>last_switch</ci><cn sbml:units="day" type="integer">28</cn></apply></piece><piece><ci>supply_vector_p3</ci><apply><lt/><ci>last_switch</ci><cn sbml:units="day" type="integer">42</cn></apply></piece><piece><ci>supply_vector_p4</ci><apply><lt/><ci>last_switch</ci><cn sbml:units="day" type="integer">56</cn></apply></piece><piece><ci>supply_vector_p5</ci><apply><lt/><ci>last_switch</ci><cn sbml:units="day" type="integer">70</cn></apply></piece><piece><ci>supply_vector_p6</ci><apply><lt/><ci>last_switch</ci><cn sbml:units="day" type="integer">84</cn></apply></piece><piece><ci>supply_vector_p7</ci><apply><lt/><ci>last_switch</ci><cn sbml:units="day" type="integer">98</cn></apply></piece><piece><ci>supply_vector_p8</ci><apply><lt/><ci>last_switch</ci><cn sbml:units="day" type="integer">112</cn></apply></piece><piece><ci>supply_vector_p9</ci><apply><lt/><ci>last_switch</ci><cn sbml:units="day" type="integer">126</cn></apply></piece><otherwise><ci>supply_vector_p10</ci></otherwise></piecewise></math>
      </assignmentRule>
      <assignmentRule variable="doses_vector_A">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>available_vector</ci><piecewise><piece><ci>share_vector_p1_A</ci><apply><lt/><ci>last_switch</ci><cn sbml:units="day" type="integer">14</cn></apply></piece><piece><ci>share_vector_p2_A</ci><apply><lt/><ci>last_switch</ci><cn sbml:units="day" type="integer">28</cn></apply></piece><piece><ci>share_vector_p3_A</ci><apply><lt/><ci>last_switch</ci><cn sbml:units="day" type="integer">42</cn></apply></piece><piece><ci>share_vector_p4_A</ci><apply><lt/><ci>last_switch</ci><cn sbml:units="day" type="integer">56</cn></apply></piece><piece><ci>share_vector_p5_A</ci><apply><lt/><ci>last_switch</ci><cn sbml:units="day" type="integer">70</cn></apply></piece><piece><ci>share_vector_p6_A</ci><apply><lt/><ci>last_switch</ci><cn sbml:units="day" type="integer">84</cn></apply></piece><piece><ci>share_vector_p7_A</ci><apply><lt/><ci>last_switch</ci><cn sbml:units="day" type="integer">98</cn></apply></piece><piece><ci>share_vector_p8_A</ci><apply><lt/><ci>last_switch</ci><cn sbml:units="day" type="integer">112</cn></apply></piece><piece><ci>share_vector_p9_A</ci><apply><lt/><ci>last_switch</ci><cn sbml:units="day" type="integer">126</cn></apply></piece><otherwise><ci>share_vector_p10_A</ci></otherwise></piecewise></apply></math>
      </assignmentRule>
      <assignmentRule variable="doses_vector_B">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>available_vector</ci><piecewise><piece><ci>share_vector_p1_B</ci><apply><lt/><ci>last_switch</ci><cn sbml:units="day" type="integer">14</cn></apply></piece><piece><ci>share_vector_p2_B</ci><apply><lt/><ci>last_switch</ci><cn sbml:units="day" type="integer">28</cn></apply></piece><piece><ci>share_vector_p3_B</ci><apply><lt/><ci>last_switch</ci><cn sbml:units="day" type="integer">42</cn></apply></piece><piece><ci>share_vector_p4_B</ci><apply><lt/><ci>last_switch</ci><cn sbml:units="day" type="integer">56</cn></apply></piece><piece><ci>share_vector_p5_B</ci><apply><lt/><ci>last_switch</ci><cn sbml:units="day" type="integer">70</cn></apply></piece><piece><ci>share_vector_p6_B</ci><apply><lt/><ci>last_switch</ci><cn sbml:units="day" type="integer">84</cn></apply></piece><piece><ci>share_vector_p7_B</ci><apply><lt/><ci>last_switch</ci><cn sbml:units="day" type="integer">98</cn></apply></piece><piece><ci>share_vector_p8_B</ci><apply><lt/><ci>last_switch</ci><cn sbml:units="day" type="integer">112</cn></apply></piece><piece><ci>share_vector_p9_B</ci><apply><lt/><ci>last_switch</ci><cn sbml:units="day" type="integer">126</cn></apply></piece><otherwise><ci>share_vector_p10_B</ci></otherwise></piecewise></apply></math>
      </assignmentRule>
      <assignmentRule variable="pool_A">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><root/><apply><plus/><apply><power/><ci>U_A</ci><cn sbml:units="dimensionless" type="integer">2</cn></apply><apply><power/><apply><times/><ci>last_doses_days</ci><apply><plus/><ci>doses_mrna_A</ci><ci>doses_vector_A</ci></apply></apply><cn sbml:units="dimensionless" type="integer">2</cn></apply><cn sbml:units="item2" type="integer">1</cn></apply></apply></math>
      </assignmentRule>
      <assignmentRule variable="phi_A_mrna">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><divide/><ci>doses_mrna_A</ci><ci>pool_A</ci></apply></math>
      </assignmentRule>
      <assignmentRule variable="phi_A_vector">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><divide/><ci>doses_vector_A</ci><ci>pool_A</ci></apply></math>
      </assignmentRule>
      <assignmentRule variable="pool_B">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><root/><apply><plus/><apply><power/><ci>U_B</ci><cn sbml:units="dimensionless" type="integer">2</cn></apply><apply><power/><apply><times/><ci>last_doses_days</ci><apply><plus/><ci>doses_mrna_B</ci><ci>doses_vector_B</ci></apply></apply><cn sbml:units="dimensionless" type="integer">2</cn></apply><cn sbml:units="item2" type="integer">1</cn></apply></apply></math>
      </assignmentRule>
      <assignmentRule variable="phi_B_mrna">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><divide/><ci>doses_mrna_B</ci><ci>pool_B</ci></apply></math>
      </assignmentRule>
      <assignmentRule variable="phi_B_vector">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><divide/><ci>doses_vector_B</ci><ci>pool_B</ci></apply></math>
      </assignmentRule>
      <assignmentRule variable="deaths_A">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><plus/><ci>D_A_unvaccinated_wild</ci><ci>D_A_unvaccinated_mutant</ci><ci>D_A_mrna_wild</ci><ci>D_A_mrna_mutant</ci><ci>D_A_vector_wild</ci><ci>D_A_vector_mutant</ci></apply></math>
      </assignmentRule>
      <assignmentRule variable="deaths_B">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><plus/><ci>D_B_unvaccinated_wild</ci><ci>D_B_unvaccinated_mutant</ci><ci>D_B_mrna_wild</ci><ci>D_B_mrna_mutant</ci><ci>D_B_vector_wild</ci><ci>D_B_vector_mutant</ci></apply></math>
      </assignmentRule>
      <assignmentRule variable="total_deaths">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><plus/><ci>deaths_A</ci><ci>deaths_B</ci></apply></math>
      </assignmentRule>
    </listOfRules>
    <listOfReactions>
      <reaction metaid="meta_v_infection_A_unvaccinated_wild" id="v_infection_A_unvaccinated_wild" name="Infection, A, unvaccinated, wild" sboTerm="SBO:0000182" reversible="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_v_infection_A_unvaccinated_wild">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ncit:C128320"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
        <listOfReactants>
          <speciesReference species="S_A_unvaccinated" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="I_A_unvaccinated_wild" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>F_A_wild</ci><ci>S_A_unvaccinated</ci></apply></math>
        </kineticLaw>
      </reaction>
      <reaction metaid="meta_v_infection_A_mrna_wild" id="v_infection_A_mrna_wild" name="Infection, A, mrna, wild" sboTerm="SBO:0000182" reversible="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_v_infection_A_mrna_wild">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ncit:C128320"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
        <listOfReactants>
          <speciesReference species="S_A_mrna" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="I_A_mrna_wild" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><apply><minus/><cn sbml:units="dimensionless" type="integer">1</cn><ci>infection_protection_mrna_wild</ci></apply><ci>F_A_wild</ci><ci>S_A_mrna</ci></apply></math>
        </kineticLaw>
      </reaction>
      <reaction metaid="meta_v_infection_A_vector_wild" id="v_infection_A_vector_wild" name="Infection, A, vector, wild" sboTerm="SBO:0000182" reversible="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_v_infection_A_vector_wild">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ncit:C128320"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
        <listOfReactants>
          <speciesReference species="S_A_vector" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="I_A_vector_wild" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><apply><minus/><cn sbml:units="dimensionless" type="integer">1</cn><ci>infection_protection_vector_wild</ci></apply><ci>F_A_wild</ci><ci>S_A_vector</ci></apply></math>
        </kineticLaw>
      </reaction>
      <reaction metaid="meta_v_infection_B_unvaccinated_wild" id="v_infection_B_unvaccinated_wild" name="Infection, B, unvaccinated, wild" sboTerm="SBO:0000182" reversible="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_v_infection_B_unvaccinated_wild">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ncit:C128320"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
        <listOfReactants>
          <speciesReference species="S_B_unvaccinated" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="I_B_unvaccinated_wild" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>F_B_wild</ci><ci>S_B_unvaccinated</ci></apply></math>
        </kineticLaw>
      </reaction>
      <reaction metaid="meta_v_infection_B_mrna_wild" id="v_infection_B_mrna_wild" name="Infection, B, mrna, wild" sboTerm="SBO:0000182" reversible="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_v_infection_B_mrna_wild">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ncit:C128320"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
        <listOfReactants>
          <speciesReference species="S_B_mrna" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="I_B_mrna_wild" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><apply><minus/><cn sbml:units="dimensionless" type="integer">1</cn><ci>infection_protection_mrna_wild</ci></apply><ci>F_B_wild</ci><ci>S_B_mrna</ci></apply></math>
        </kineticLaw>
      </reaction>
      <reaction metaid="meta_v_infection_B_vector_wild" id="v_infection_B_vector_wild" name="Infection, B, vector, wild" sboTerm="SBO:0000182" reversible="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_v_infection_B_vector_wild">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ncit:C128320"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
        <listOfReactants>
          <speciesReference species="S_B_vector" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="I_B_vector_wild" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><apply><minus/><cn sbml:units="dimensionless" type="integer">1</cn><ci>infection_protection_vector_wild</ci></apply><ci>F_B_wild</ci><ci>S_B_vector</ci></apply></math>
        </kineticLaw>
      </reaction>
      <reaction metaid="meta_v_infection_A_unvaccinated_mutant" id="v_infection_A_unvaccinated_mutant" name="Infection, A, unvaccinated, mutant" sboTerm="SBO:0000182" reversible="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_v_infection_A_unvaccinated_mutant">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ncit:C128320"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
        <listOfReactants>
          <speciesReference species="S_A_unvaccinated" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="I_A_unvaccinated_mutant" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>F_A_mutant</ci><ci>S_A_unvaccinated</ci></apply></math>
        </kineticLaw>
      </reaction>
      <reaction metaid="meta_v_infection_A_mrna_mutant" id="v_infection_A_mrna_mutant" name="Infection, A, mrna, mutant" sboTerm="SBO:0000182" reversible="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_v_infection_A_mrna_mutant">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ncit:C128320"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
        <listOfReactants>
          <speciesReference species="S_A_mrna" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="I_A_mrna_mutant" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><apply><minus/><cn sbml:units="dimensionless" type="integer">1</cn><ci>infection_protection_mrna_mutant</ci></apply><ci>F_A_mutant</ci><ci>S_A_mrna</ci></apply></math>
        </kineticLaw>
      </reaction>
      <reaction metaid="meta_v_infection_A_vector_mutant" id="v_infection_A_vector_mutant" name="Infection, A, vector, mutant" sboTerm="SBO:0000182" reversible="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_v_infection_A_vector_mutant">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ncit:C128320"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
        <listOfReactants>
          <speciesReference species="S_A_vector" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="I_A_vector_mutant" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><apply><minus/><cn sbml:units="dimensionless" type="integer">1</cn><ci>infection_protection_vector_mutant</ci></apply><ci>F_A_mutant</ci><ci>S_A_vector</ci></apply></math>
        </kineticLaw>
      </reaction>
      <reaction metaid="meta_v_infection_B_unvaccinated_mutant" id="v_infection_B_unvaccinated_mutant" name="Infection, B, unvaccinated, mutant" sboTerm="SBO:0000182" reversible="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_v_infection_B_unvaccinated_mutant">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ncit:C128320"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
        <listOfReactants>
          <speciesReference species="S_B_unvaccinated" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="I_B_unvaccinated_mutant" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>F_B_mutant</ci><ci>S_B_unvaccinated</ci></apply></math>
        </kineticLaw>
      </reaction>
      <reaction metaid="meta_v_infection_B_mrna_mutant" id="v_infection_B_mrna_mutant" name="Infection, B, mrna, mutant" sboTerm="SBO:0000182" reversible="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_v_infection_B_mrna_mutant">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ncit:C128320"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
        <listOfReactants>
          <speciesReference species="S_B_mrna" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="I_B_mrna_mutant" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><apply><minus/><cn sbml:units="dimensionless" type="integer">1</cn><ci>infection_protection_mrna_mutant</ci></apply><ci>F_B_mutant</ci><ci>S_B_mrna</ci></apply></math>
        </kineticLaw>
      </reaction>
      <reaction metaid="meta_v_infection_B_vector_mutant" id="v_infection_B_vector_mutant" name="Infection, B, vector, mutant" sboTerm="SBO:0000182" reversible="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_v_infection_B_vector_mutant">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ncit:C128320"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
        <listOfReactants>
          <speciesReference species="S_B_vector" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="I_B_vector_mutant" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><apply><minus/><cn sbml:units="dimensionless" type="integer">1</cn><ci>infection_protection_vector_mutant</ci></apply><ci>F_B_mutant</ci><ci>S_B_vector</ci></apply></math>
        </kineticLaw>
      </reaction>
      <reaction metaid="meta_v_death_A_unvaccinated_wild" id="v_death_A_unvaccinated_wild" name="Death, A, unvaccinated, wild" sboTerm="SBO:0000179" reversible="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_v_death_A_unvaccinated_wild">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ncit:C28554"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
        <listOfReactants>
          <speciesReference species="I_A_unvaccinated_wild" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="D_A_unvaccinated_wild" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>recovery_rate</ci><ci>fatality</ci><ci>I_A_unvaccinated_wild</ci></apply></math>
        </kineticLaw>
      </reaction>
      <reaction metaid="meta_v_recovery_A_unvaccinated_wild" id="v_recovery_A_unvaccinated_wild" name="Recovery, A, unvaccinated, wild" sboTerm="SBO:0000182" reversible="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_v_recovery_A_unvaccinated_wild">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ncit:C25746"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
        <listOfReactants>
          <speciesReference species="I_A_unvaccinated_wild" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="R_A_unvaccinated_wild" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>recovery_rate</ci><apply><minus/><cn sbml:units="dimensionless" type="integer">1</cn><ci>fatality</ci></apply><ci>I_A_unvaccinated_wild</ci></apply></math>
        </kineticLaw>
      </reaction>
      <reaction metaid="meta_v_death_B_unvaccinated_wild" id="v_death_B_unvaccinated_wild" name="Death, B, unvaccinated, wild" sboTerm="SBO:0000179" reversible="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_v_death_B_unvaccinated_wild">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ncit:C28554"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
        <listOfReactants>
          <speciesReference species="I_B_unvaccinated_wild" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="D_B_unvaccinated_wild" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>recovery_rate</ci><ci>fatality</ci><ci>I_B_unvaccinated_wild</ci></apply></math>
        </kineticLaw>
      </reaction>
      <reaction metaid="meta_v_recovery_B_unvaccinated_wild" id="v_recovery_B_unvaccinated_wild" name="Recovery, B, unvaccinated, wild" sboTerm="SBO:0000182" reversible="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_v_recovery_B_unvaccinated_wild">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ncit:C25746"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
        <listOfReactants>
          <speciesReference species="I_B_unvaccinated_wild" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="R_B_unvaccinated_wild" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>recovery_rate</ci><apply><minus/><cn sbml:units="dimensionless" type="integer">1</cn><ci>fatality</ci></apply><ci>I_B_unvaccinated_wild</ci></apply></math>
        </kineticLaw>
      </reaction>
      <reaction metaid="meta_v_death_A_unvaccinated_mutant" id="v_death_A_unvaccinated_mutant" name="Death, A, unvaccinated, mutant" sboTerm="SBO:0000179" reversible="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_v_death_A_unvaccinated_mutant">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ncit:C28554"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
        <listOfReactants>
          <speciesReference species="I_A_unvaccinated_mutant" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="D_A_unvaccinated_mutant" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>recovery_rate</ci><ci>fatality</ci><ci>I_A_unvaccinated_mutant</ci></apply></math>
        </kineticLaw>
      </reaction>
      <reaction metaid="meta_v_recovery_A_unvaccinated_mutant" id="v_recovery_A_unvaccinated_mutant" name="Recovery, A, unvaccinated, mutant" sboTerm="SBO:0000182" reversible="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_v_recovery_A_unvaccinated_mutant">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ncit:C25746"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
        <listOfReactants>
          <speciesReference species="I_A_unvaccinated_mutant" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="R_A_unvaccinated_mutant" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>recovery_rate</ci><apply><minus/><cn sbml:units="dimensionless" type="integer">1</cn><ci>fatality</ci></apply><ci>I_A_unvaccinated_mutant</ci></apply></math>
        </kineticLaw>
      </reaction>
      <reaction metaid="meta_v_death_B_unvaccinated_mutant" id="v_death_B_unvaccinated_mutant" name="Death, B, unvaccinated, mutant" sboTerm="SBO:0000179" reversible="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_v_death_B_unvaccinated_mutant">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ncit:C28554"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
        <listOfReactants>
          <speciesReference species="I_B_unvaccinated_mutant" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="D_B_unvaccinated_mutant" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>recovery_rate</ci><ci>fatality</ci><ci>I_B_unvaccinated_mutant</ci></apply></math>
        </kineticLaw>
      </reaction>
      <reaction metaid="meta_v_recovery_B_unvaccinated_mutant" id="v_recovery_B_unvaccinated_mutant" name="Recovery, B, unvaccinated, mutant" sboTerm="SBO:0000182" reversible="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_v_recovery_B_unvaccinated_mutant">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ncit:C25746"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
        <listOfReactants>
          <speciesReference species="I_B_unvaccinated_mutant" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="R_B_unvaccinated_mutant" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>recovery_rate</ci><apply><minus/><cn sbml:units="dimensionless" type="integer">1</cn><ci>fatality</ci></apply><ci>I_B_unvaccinated_mutant</ci></apply></math>
        </kineticLaw>
      </reaction>
      <reaction metaid="meta_v_death_A_mrna_wild" id="v_death_A_mrna_wild" name="Death, A, mrna, wild" sboTerm="SBO:0000179" reversible="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_v_death_A_mrna_wild">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ncit:C28554"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
        <listOfReactants>
          <speciesReference species="I_A_mrna_wild" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="D_A_mrna_wild" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>recovery_rate</ci><apply><minus/><cn sbml:units="dimensionless" type="integer">1</cn><ci>death_protection_mrna_wild</ci></apply><ci>fatality</ci><ci>I_A_mrna_wild</ci></apply></math>
        </kineticLaw>
      </reaction>
      <reaction metaid="meta_v_recovery_A_mrna_wild" id="v_recovery_A_mrna_wild" name="Recovery, A, mrna, wild" sboTerm="SBO:0000182" reversible="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_v_recovery_A_mrna_wild">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ncit:C25746"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
        <listOfReactants>
          <speciesReference species="I_A_mrna_wild" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="R_A_mrna_wild" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>recovery_rate</ci><apply><minus/><cn sbml:units="dimensionless" type="integer">1</cn><apply><times/><apply><minus/><cn sbml:units="dimensionless" type="integer">1</cn><ci>death_protection_mrna_wild</ci></apply><ci>fatality</ci></apply></apply><ci>I_A_mrna_wild</ci></apply></math>
        </kineticLaw>
      </reaction>
      <reaction metaid="meta_v_death_B_mrna_wild" id="v_death_B_mrna_wild" name="Death, B, mrna, wild" sboTerm="SBO:0000179" reversible="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_v_death_B_mrna_wild">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ncit:C28554"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
        <listOfReactants>
          <speciesReference species="I_B_mrna_wild" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="D_B_mrna_wild" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>recovery_rate</ci><apply><minus/><cn sbml:units="dimensionless" type="integer">1</cn><ci>death_protection_mrna_wild</ci></apply><ci>fatality</ci><ci>I_B_mrna_wild</ci></apply></math>
        </kineticLaw>
      </reaction>
      <reaction metaid="meta_v_recovery_B_mrna_wild" id="v_recovery_B_mrna_wild" name="Recovery, B, mrna, wild" sboTerm="SBO:0000182" reversible="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_v_recovery_B_mrna_wild">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ncit:C25746"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
        <listOfReactants>
          <speciesReference species="I_B_mrna_wild" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="R_B_mrna_wild" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>recovery_rate</ci><apply><minus/><cn sbml:units="dimensionless" type="integer">1</cn><apply><times/><apply><minus/><cn sbml:units="dimensionless" type="integer">1</cn><ci>death_protection_mrna_wild</ci></apply><ci>fatality</ci></apply></apply><ci>I_B_mrna_wild</ci></apply></math>
        </kineticLaw>
      </reaction>
      <reaction metaid="meta_v_death_A_mrna_mutant" id="v_death_A_mrna_mutant" name="Death, A, mrna, mutant" sboTerm="SBO:0000179" reversible="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_v_death_A_mrna_mutant">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ncit:C28554"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
        <listOfReactants>
          <speciesReference species="I_A_mrna_mutant" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="D_A_mrna_mutant" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>recovery_rate</ci><apply><minus/><cn sbml:units="dimensionless" type="integer">1</cn><ci>death_protection_mrna_mutant</ci></apply><ci>fatality</ci><ci>I_A_mrna_mutant</ci></apply></math>
        </kineticLaw>
      </reaction>
      <reaction metaid="meta_v_recovery_A_mrna_mutant" id="v_recovery_A_mrna_mutant" name="Recovery, A, mrna, mutant" sboTerm="SBO:0000182" reversible="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_v_recovery_A_mrna_mutant">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ncit:C25746"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
        <listOfReactants>
          <speciesReference species="I_A_mrna_mutant" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="R_A_mrna_mutant" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>recovery_rate</ci><apply><minus/><cn sbml:units="dimensionless" type="integer">1</cn><apply><times/><apply><minus/><cn sbml:units="dimensionless" type="integer">1</cn><ci>death_protection_mrna_mutant</ci></apply><ci>fatality</ci></apply></apply><ci>I_A_mrna_mutant</ci></apply></math>
        </kineticLaw>
      </reaction>
      <reaction metaid="meta_v_death_B_mrna_mutant" id="v_death_B_mrna_mutant" name="Death, B, mrna, mutant" sboTerm="SBO:0000179" reversible="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_v_death_B_mrna_mutant">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ncit:C28554"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
        <listOfReactants>
          <speciesReference species="I_B_mrna_mutant" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="D_B_mrna_mutant" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>recovery_rate</ci><apply><minus/><cn sbml:units="dimensionless" type="integer">1</cn><ci>death_protection_mrna_mutant</ci></apply><ci>fatality</ci><ci>I_B_mrna_mutant</ci></apply></math>
        </kineticLaw>
      </reaction>
      <reaction metaid="meta_v_recovery_B_mrna_mutant" id="v_recovery_B_mrna_mutant" name="Recovery, B, mrna, mutant" sboTerm="SBO:0000182" reversible="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_v_recovery_B_mrna_mutant">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ncit:C25746"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
        <listOfReactants>
          <speciesReference species="I_B_mrna_mutant" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="R_B_mrna_mutant" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>recovery_rate</ci><apply><minus/><cn sbml:units="dimensionless" type="integer">1</cn><apply><times/><apply><minus/><cn sbml:units="dimensionless" type="integer">1</cn><ci>death_protection_mrna_mutant</ci></apply><ci>fatality</ci></apply></apply><ci>I_B_mrna_mutant</ci></apply></math>
        </kineticLaw>
      </reaction>
      <reaction metaid="meta_v_death_A_vector_wild" id="v_death_A_vector_wild" name="Death, A, vector, wild" sboTerm="SBO:0000179" reversible="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_v_death_A_vector_wild">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ncit:C28554"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
        <listOfReactants>
          <speciesReference species="I_A_vector_wild" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="D_A_vector_wild" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>recovery_rate</ci><apply><minus/><cn sbml:units="dimensionless" type="integer">1</cn><ci>death_protection_vector_wild</ci></apply><ci>fatality</ci><ci>I_A_vector_wild</ci></apply></math>
        </kineticLaw>
      </reaction>
      <reaction metaid="meta_v_recovery_A_vector_wild" id="v_recovery_A_vector_wild" name="Recovery, A, vector, wild" sboTerm="SBO:0000182" reversible="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_v_recovery_A_vector_wild">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ncit:C25746"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
        <listOfReactants>
          <speciesReference species="I_A_vector_wild" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="R_A_vector_wild" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>recovery_rate</ci><apply><minus/><cn sbml:units="dimensionless" type="integer">1</cn><apply><times/><apply><minus/><cn sbml:units="dimensionless" type="integer">1</cn><ci>death_protection_vector_wild</ci></apply><ci>fatality</ci></apply></apply><ci>I_A_vector_wild</ci></apply></math>
        </kineticLaw>
      </reaction>
      <reaction metaid="meta_v_death_B_vector_wild" id="v_death_B_vector_wild" name="Death, B, vector, wild" sboTerm="SBO:0000179" reversible="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_v_death_B_vector_wild">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ncit:C28554"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
        <listOfReactants>
          <speciesReference species="I_B_vector_wild" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="D_B_vector_wild" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>recovery_rate</ci><apply><minus/><cn sbml:units="dimensionless" type="integer">1</cn><ci>death_protection_vector_wild</ci></apply><ci>fatality</ci><ci>I_B_vector_wild</ci></apply></math>
        </kineticLaw>
      </reaction>
      <reaction metaid="meta_v_recovery_B_vector_wild" id="v_recovery_B_vector_wild" name="Recovery, B, vector, wild" sboTerm="SBO:0000182" reversible="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_v_recovery_B_vector_wild">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ncit:C25746"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
        <listOfReactants>
          <speciesReference species="I_B_vector_wild" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="R_B_vector_wild" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>recovery_rate</ci><apply><minus/><cn sbml:units="dimensionless" type="integer">1</cn><apply><times/><apply><minus/><cn sbml:units="dimensionless" type="integer">1</cn><ci>death_protection_vector_wild</ci></apply><ci>fatality</ci></apply></apply><ci>I_B_vector_wild</ci></apply></math>
        </kineticLaw>
      </reaction>
      <reaction metaid="meta_v_death_A_vector_mutant" id="v_death_A_vector_mutant" name="Death, A, vector, mutant" sboTerm="SBO:0000179" reversible="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_v_death_A_vector_mutant">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ncit:C28554"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
        <listOfReactants>
          <speciesReference species="I_A_vector_mutant" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="D_A_vector_mutant" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>recovery_rate</ci><apply><minus/><cn sbml:units="dimensionless" type="integer">1</cn><ci>death_protection_vector_mutant</ci></apply><ci>fatality</ci><ci>I_A_vector_mutant</ci></apply></math>
        </kineticLaw>
      </reaction>
      <reaction metaid="meta_v_recovery_A_vector_mutant" id="v_recovery_A_vector_mutant" name="Recovery, A, vector, mutant" sboTerm="SBO:0000182" reversible="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_v_recovery_A_vector_mutant">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ncit:C25746"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
        <listOfReactants>
          <speciesReference species="I_A_vector_mutant" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="R_A_vector_mutant" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>recovery_rate</ci><apply><minus/><cn sbml:units="dimensionless" type="integer">1</cn><apply><times/><apply><minus/><cn sbml:units="dimensionless" type="integer">1</cn><ci>death_protection_vector_mutant</ci></apply><ci>fatality</ci></apply></apply><ci>I_A_vector_mutant</ci></apply></math>
        </kineticLaw>
      </reaction>
      <reaction metaid="meta_v_death_B_vector_mutant" id="v_death_B_vector_mutant" name="Death, B, vector, mutant" sboTerm="SBO:0000179" reversible="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_v_death_B_vector_mutant">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ncit:C28554"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
        <listOfReactants>
          <speciesReference species="I_B_vector_mutant" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="D_B_vector_mutant" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>recovery_rate</ci><apply><minus/><cn sbml:units="dimensionless" type="integer">1</cn><ci>death_protection_vector_mutant</ci></apply><ci>fatality</ci><ci>I_B_vector_mutant</ci></apply></math>
        </kineticLaw>
      </reaction>
      <reaction metaid="meta_v_recovery_B_vector_mutant" id="v_recovery_B_vector_mutant" name="Recovery, B, vector, mutant" sboTerm="SBO:0000182" reversible="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_v_recovery_B_vector_mutant">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ncit:C25746"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
        <listOfReactants>
          <speciesReference species="I_B_vector_mutant" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="R_B_vector_mutant" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>recovery_rate</ci><apply><minus/><cn sbml:units="dimensionless" type="integer">1</cn><apply><times/><apply><minus/><cn sbml:units="dimensionless" type="integer">1</cn><ci>death_protection_vector_mutant</ci></apply><ci>fatality</ci></apply></apply><ci>I_B_vector_mutant</ci></apply></math>
        </kineticLaw>
      </reaction>
      <reaction metaid="meta_v_vaccination_S_A_mrna" id="v_vaccination_S_A_mrna" name="Vaccination of S, A, mrna" sboTerm="SBO:0000182" reversible="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_v_vaccination_S_A_mrna">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ncit:C15346"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
        <listOfReactants>
          <speciesReference species="S_A_unvaccinated" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="S_A_mrna" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>phi_A_mrna</ci><ci>S_A_unvaccinated</ci></apply></math>
        </kineticLaw>
      </reaction>
      <reaction metaid="meta_v_vaccination_S_A_vector" id="v_vaccination_S_A_vector" name="Vaccination of S, A, vector" sboTerm="SBO:0000182" reversible="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_v_vaccination_S_A_vector">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ncit:C15346"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
        <listOfReactants>
          <speciesReference species="S_A_unvaccinated" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="S_A_vector" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>phi_A_vector</ci><ci>S_A_unvaccinated</ci></apply></math>
        </kineticLaw>
      </reaction>
      <reaction metaid="meta_v_vaccination_S_B_mrna" id="v_vaccination_S_B_mrna" name="Vaccination of S, B, mrna" sboTerm="SBO:0000182" reversible="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_v_vaccination_S_B_mrna">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ncit:C15346"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
        <listOfReactants>
          <speciesReference species="S_B_unvaccinated" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="S_B_mrna" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>phi_B_mrna</ci><ci>S_B_unvaccinated</ci></apply></math>
        </kineticLaw>
      </reaction>
      <reaction metaid="meta_v_vaccination_S_B_vector" id="v_vaccination_S_B_vector" name="Vaccination of S, B, vector" sboTerm="SBO:0000182" reversible="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_v_vaccination_S_B_vector">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ncit:C15346"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
        <listOfReactants>
          <speciesReference species="S_B_unvaccinated" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="S_B_vector" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>phi_B_vector</ci><ci>S_B_unvaccinated</ci></apply></math>
        </kineticLaw>
      </reaction>
      <reaction metaid="meta_v_vaccination_I_A_mrna_wild" id="v_vaccination_I_A_mrna_wild" name="Vaccination of I, A, mrna, wild" sboTerm="SBO:0000182" reversible="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_v_vaccination_I_A_mrna_wild">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ncit:C15346"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
        <listOfReactants>
          <speciesReference species="I_A_unvaccinated_wild" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="I_A_mrna_wild" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>phi_A_mrna</ci><ci>I_A_unvaccinated_wild</ci></apply></math>
        </kineticLaw>
      </reaction>
      <reaction metaid="meta_v_vaccination_I_A_vector_wild" id="v_vaccination_I_A_vector_wild" name="Vaccination of I, A, vector, wild" sboTerm="SBO:0000182" reversible="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_v_vaccination_I_A_vector_wild">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ncit:C15346"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
        <listOfReactants>
          <speciesReference species="I_A_unvaccinated_wild" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="I_A_vector_wild" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>phi_A_vector</ci><ci>I_A_unvaccinated_wild</ci></apply></math>
        </kineticLaw>
      </reaction>
      <reaction metaid="meta_v_vaccination_I_B_mrna_wild" id="v_vaccination_I_B_mrna_wild" name="Vaccination of I, B, mrna, wild" sboTerm="SBO:0000182" reversible="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_v_vaccination_I_B_mrna_wild">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ncit:C15346"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
        <listOfReactants>
          <speciesReference species="I_B_unvaccinated_wild" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="I_B_mrna_wild" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>phi_B_mrna</ci><ci>I_B_unvaccinated_wild</ci></apply></math>
        </kineticLaw>
      </reaction>
      <reaction metaid="meta_v_vaccination_I_B_vector_wild" id="v_vaccination_I_B_vector_wild" name="Vaccination of I, B, vector, wild" sboTerm="SBO:0000182" reversible="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_v_vaccination_I_B_vector_wild">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ncit:C15346"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
        <listOfReactants>
          <speciesReference species="I_B_unvaccinated_wild" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="I_B_vector_wild" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>phi_B_vector</ci><ci>I_B_unvaccinated_wild</ci></apply></math>
        </kineticLaw>
      </reaction>
      <reaction metaid="meta_v_vaccination_I_A_mrna_mutant" id="v_vaccination_I_A_mrna_mutant" name="Vaccination of I, A, mrna, mutant" sboTerm="SBO:0000182" reversible="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_v_vaccination_I_A_mrna_mutant">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ncit:C15346"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
        <listOfReactants>
          <speciesReference species="I_A_unvaccinated_mutant" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="I_A_mrna_mutant" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>phi_A_mrna</ci><ci>I_A_unvaccinated_mutant</ci></apply></math>
        </kineticLaw>
      </reaction>
      <reaction metaid="meta_v_vaccination_I_A_vector_mutant" id="v_vaccination_I_A_vector_mutant" name="Vaccination of I, A, vector, mutant" sboTerm="SBO:0000182" reversible="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_v_vaccination_I_A_vector_mutant">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ncit:C15346"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
        <listOfReactants>
          <speciesReference species="I_A_unvaccinated_mutant" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="I_A_vector_mutant" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>phi_A_vector</ci><ci>I_A_unvaccinated_mutant</ci></apply></math>
        </kineticLaw>
      </reaction>
      <reaction metaid="meta_v_vaccination_I_B_mrna_mutant" id="v_vaccination_I_B_mrna_mutant" name="Vaccination of I, B, mrna, mutant" sboTerm="SBO:0000182" reversible="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_v_vaccination_I_B_mrna_mutant">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ncit:C15346"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
        <listOfReactants>
          <speciesReference species="I_B_unvaccinated_mutant" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="I_B_mrna_mutant" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>phi_B_mrna</ci><ci>I_B_unvaccinated_mutant</ci></apply></math>
        </kineticLaw>
      </reaction>
      <reaction metaid="meta_v_vaccination_I_B_vector_mutant" id="v_vaccination_I_B_vector_mutant" name="Vaccination of I, B, vector, mutant" sboTerm="SBO:0000182" reversible="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_v_vaccination_I_B_vector_mutant">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ncit:C15346"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
        <listOfReactants>
          <speciesReference species="I_B_unvaccinated_mutant" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="I_B_vector_mutant" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>phi_B_vector</ci><ci>I_B_unvaccinated_mutant</ci></apply></math>
        </kineticLaw>
      </reaction>
      <reaction metaid="meta_v_vaccination_R_A_mrna_wild" id="v_vaccination_R_A_mrna_wild" name="Vaccination of R, A, mrna, wild" sboTerm="SBO:0000182" reversible="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_v_vaccination_R_A_mrna_wild">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ncit:C15346"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
        <listOfReactants>
          <speciesReference species="R_A_unvaccinated_wild" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="R_A_mrna_wild" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>phi_A_mrna</ci><ci>R_A_unvaccinated_wild</ci></apply></math>
        </kineticLaw>
      </reaction>
      <reaction metaid="meta_v_vaccination_R_A_vector_wild" id="v_vaccination_R_A_vector_wild" name="Vaccination of R, A, vector, wild" sboTerm="SBO:0000182" reversible="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_v_vaccination_R_A_vector_wild">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ncit:C15346"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
        <listOfReactants>
          <speciesReference species="R_A_unvaccinated_wild" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="R_A_vector_wild" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>phi_A_vector</ci><ci>R_A_unvaccinated_wild</ci></apply></math>
        </kineticLaw>
      </reaction>
      <reaction metaid="meta_v_vaccination_R_B_mrna_wild" id="v_vaccination_R_B_mrna_wild" name="Vaccination of R, B, mrna, wild" sboTerm="SBO:0000182" reversible="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_v_vaccination_R_B_mrna_wild">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ncit:C15346"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
        <listOfReactants>
          <speciesReference species="R_B_unvaccinated_wild" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="R_B_mrna_wild" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>phi_B_mrna</ci><ci>R_B_unvaccinated_wild</ci></apply></math>
        </kineticLaw>
      </reaction>
      <reaction metaid="meta_v_vaccination_R_B_vector_wild" id="v_vaccination_R_B_vector_wild" name="Vaccination of R, B, vector, wild" sboTerm="SBO:0000182" reversible="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_v_vaccination_R_B_vector_wild">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ncit:C15346"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
        <listOfReactants>
          <speciesReference species="R_B_unvaccinated_wild" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="R_B_vector_wild" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>phi_B_vector</ci><ci>R_B_unvaccinated_wild</ci></apply></math>
        </kineticLaw>
      </reaction>
      <reaction metaid="meta_v_vaccination_R_A_mrna_mutant" id="v_vaccination_R_A_mrna_mutant" name="Vaccination of R, A, mrna, mutant" sboTerm="SBO:0000182" reversible="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_v_vaccination_R_A_mrna_mutant">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ncit:C15346"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
        <listOfReactants>
          <speciesReference species="R_A_unvaccinated_mutant" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="R_A_mrna_mutant" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>phi_A_mrna</ci><ci>R_A_unvaccinated_mutant</ci></apply></math>
        </kineticLaw>
      </reaction>
      <reaction metaid="meta_v_vaccination_R_A_vector_mutant" id="v_vaccination_R_A_vector_mutant" name="Vaccination of R, A, vector, mutant" sboTerm="SBO:0000182" reversible="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_v_vaccination_R_A_vector_mutant">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ncit:C15346"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
        <listOfReactants>
          <speciesReference species="R_A_unvaccinated_mutant" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="R_A_vector_mutant" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>phi_A_vector</ci><ci>R_A_unvaccinated_mutant</ci></apply></math>
        </kineticLaw>
      </reaction>
      <reaction metaid="meta_v_vaccination_R_B_mrna_mutant" id="v_vaccination_R_B_mrna_mutant" name="Vaccination of R, B, mrna, mutant" sboTerm="SBO:0000182" reversible="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_v_vaccination_R_B_mrna_mutant">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ncit:C15346"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
        <listOfReactants>
          <speciesReference species="R_B_unvaccinated_mutant" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="R_B_mrna_mutant" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>phi_B_mrna</ci><ci>R_B_unvaccinated_mutant</ci></apply></math>
        </kineticLaw>
      </reaction>
      <reaction metaid="meta_v_vaccination_R_B_vector_mutant" id="v_vaccination_R_B_vector_mutant" name="Vaccination of R, B, vector, mutant" sboTerm="SBO:0000182" reversible="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#meta_v_vaccination_R_B_vector_mutant">
              <bqbiol:isVersionOf>
                <rdf:Bag>
                  <rdf:li rdf:resource="https://identifiers.org/ncit:C15346"/>
                </rdf:Bag>
              </bqbiol:isVersionOf>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
        <listOfReactants>
          <speciesReference species="R_B_unvaccinated_mutant" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="R_B_vector_mutant" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>phi_B_vector</ci><ci>R_B_unvaccinated_mutant</ci></apply></math>
        </kineticLaw>
      </reaction>
    </listOfReactions>
    <listOfEvents>
      <event id="switch_1" useValuesFromTriggerTime="false">
        <trigger initialValue="true" persistent="true">
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><geq/><csymbol encoding="text" definitionURL="http://www.sbml.org/sbml/symbols/time">time</csymbol><cn sbml:units="day" type="integer">14</cn></apply></math>
        </trigger>
        <listOfEventAssignments>
          <eventAssignment variable="last_switch">
            <math xmlns="http://www.w3.org/1998/Math/MathML"><piecewise><piece><cn sbml:units="day" type="integer">14</cn><apply><gt/><cn sbml:units="day" type="integer">14</cn><ci>last_switch</ci></apply></piece><otherwise><ci>last_switch</ci></otherwise></piecewise></math>
          </eventAssignment>
        </listOfEventAssignments>
      </event>
      <event id="switch_2" useValuesFromTriggerTime="false">
        <trigger initialValue="true" persistent="true">
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><geq/><csymbol encoding="text" definitionURL="http://www.sbml.org/sbml/symbols/time">time</csymbol><cn sbml:units="day" type="integer">28</cn></apply></math>
        </trigger>
        <listOfEventAssignments>
          <eventAssignment variable="last_switch">
            <math xmlns="http://www.w3.org/1998/Math/MathML"><piecewise><piece><cn sbml:units="day" type="integer">28</cn><apply><gt/><cn sbml:units="day" type="integer">28</cn><ci>last_switch</ci></apply></piece><otherwise><ci>last_switch</ci></otherwise></piecewise></math>
          </eventAssignment>
        </listOfEventAssignments>
      </event>
      <event id="switch_3" useValuesFromTriggerTime="false">
        <trigger initialValue="true" persistent="true">
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><geq/><csymbol encoding="text" definitionURL="http://www.sbml.org/sbml/symbols/time">time</csymbol><cn sbml:units="day" type="integer">42</cn></apply></math>
        </trigger>
        <listOfEventAssignments>
          <eventAssignment variable="last_switch">
            <math xmlns="http://www.w3.org/1998/Math/MathML"><piecewise><piece><cn sbml:units="day" type="integer">42</cn><apply><gt/><cn sbml:units="day" type="integer">42</cn><ci>last_switch</ci></apply></piece><otherwise><ci>last_switch</ci></otherwise></piecewise></math>
          </eventAssignment>
        </listOfEventAssignments>
      </event>
      <event id="switch_4" useValuesFromTriggerTime="false">
        <trigger initialValue="true" persistent="true">
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><geq/><csymbol encoding="text" definitionURL="http://www.sbml.org/sbml/symbols/time">time</csymbol><cn sbml:units="day" type="integer">56</cn></apply></math>
        </trigger>
        <listOfEventAssignments>
          <eventAssignment variable="last_switch">
            <math xmlns="http://www.w3.org/1998/Math/MathML"><piecewise><piece><cn sbml:units="day" type="integer">56</cn><apply><gt/><cn sbml:units="day" type="integer">56</cn><ci>last_switch</ci></apply></piece><otherwise><ci>last_switch</ci></otherwise></piecewise></math>
          </eventAssignment>
        </listOfEventAssignments>
      </event>
      <event id="switch_5" useValuesFromTriggerTime="false">
        <trigger initialValue="true" persistent="true">
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><geq/><csymbol encoding="text" definitionURL="http://www.sbml.org/sbml/symbols/time">time</csymbol><cn sbml:units="day" type="integer">70</cn></apply></math>
        </trigger>
        <listOfEventAssignments>
          <eventAssignment variable="last_switch">
            <math xmlns="http://www.w3.org/1998/Math/MathML"><piecewise><piece><cn sbml:units="day" type="integer">70</cn><apply><gt/><cn sbml:units="day" type="integer">70</cn><ci>last_switch</ci></apply></piece><otherwise><ci>last_switch</ci></otherwise></piecewise></math>
          </eventAssignment>
        </listOfEventAssignments>
      </event>
      <event id="switch_6" useValuesFromTriggerTime="false">
        <trigger initialValue="true" persistent="true">
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><geq/><csymbol encoding="text" definitionURL="http://www.sbml.org/sbml/symbols/time">time</csymbol><cn sbml:units="day" type="integer">84</cn></apply></math>
        </trigger>
        <listOfEventAssignments>
          <eventAssignment variable="last_switch">
            <math xmlns="http://www.w3.org/1998/Math/MathML"><piecewise><piece><cn sbml:units="day" type="integer">84</cn><apply><gt/><cn sbml:units="day" type="integer">84</cn><ci>last_switch</ci></apply></piece><otherwise><ci>last_switch</ci></otherwise></piecewise></math>
          </eventAssignment>
        </listOfEventAssignments>
      </event>
      <event id="switch_7" useValuesFromTriggerTime="false">
        <trigger initialValue="true" persistent="true">
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><geq/><csymbol encoding="text" definitionURL="http://www.sbml.org/sbml/symbols/time">time</csymbol><cn sbml:units="day" type="integer">98</cn></apply></math>
        </trigger>
        <listOfEventAssignments>
          <eventAssignment variable="last_switch">
            <math xmlns="http://www.w3.org/1998/Math/MathML"><piecewise><piece><cn sbml:units="day" type="integer">98</cn><apply><gt/><cn sbml:units="day" type="integer">98</cn><ci>last_switch</ci></apply></piece><otherwise><ci>last_switch</ci></otherwise></piecewise></math>
          </eventAssignment>
        </listOfEventAssignments>
      </event>
      <event id="switch_8" useValuesFromTriggerTime="false">
        <trigger initialValue="true" persistent="true">
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><geq/><csymbol encoding="text" definitionURL="http://www.sbml.org/sbml/symbols/time">time</csymbol><cn sbml:units="day" type="integer">112</cn></apply></math>
        </trigger>
        <listOfEventAssignments>
          <eventAssignment variable="last_switch">
            <math xmlns="http://www.w3.org/1998/Math/MathML"><piecewise><piece><cn sbml:units="day" type="integer">112</cn><apply><gt/><cn sbml:units="day" type="integer">112</cn><ci>last_switch</ci></apply></piece><otherwise><ci>last_switch</ci></otherwise></piecewise></math>
          </eventAssignment>
        </listOfEventAssignments>
      </event>
      <event id="switch_9" useValuesFromTriggerTime="false">
        <trigger initialValue="true" persistent="true">
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><geq/><csymbol encoding="text" definitionURL="http://www.sbml.org/sbml/symbols/time">time</csymbol><cn sbml:units="day" type="integer">126</cn></apply></math>
        </trigger>
        <listOfEventAssignments>
          <eventAssignment variable="last_switch">
            <math xmlns="http://www.w3.org/1998/Math/MathML"><piecewise><piece><cn sbml:units="day" type="integer">126</cn><apply><gt/><cn sbml:units="day" type="integer">126</cn><ci>last_switch</ci></apply></piece><otherwise><ci>last_switch</ci></otherwise></piecewise></math>
          </eventAssignment>
        </listOfEventAssignments>
      </event>
    </listOfEvents>
  </model>
</sbml>
