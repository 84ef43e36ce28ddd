"""A small file of each format, of our own writing."""

TVE = "t 3 2\nv 0 7 1\nv 1 8 2\nv 2 7 1\ne 0 1\ne 1 2\n"

GSPAN = "t # first\nv 0 C\nv 1 O\ne 0 1 2\nt # second\nv 5 N\nv 9 Ö\ne 9 5 0\nt # -1\n"

KGML = """<?xml version="1.0"?>
<!DOCTYPE pathway SYSTEM "absent.dtd">
<pathway name="path:abc00001" org="abc" title="Café signalling">
  <entry id="1" name="abc:10 abc:11" type="gene"><graphics name="RAS, RAS2..." x="5" y="6"/></entry>
  <entry id="2" name="abc:20" type="gene" reaction="rn:R1"><graphics name="RAF..."/></entry>
  <entry id="3" name="abc:30" type="gene"/>
  <entry id="4" name="undefined" type="group"><component id="2"/><component id="3"/></entry>
  <entry id="5" name="path:abc00002" type="map"/>
  <entry id="6" name="cpd:C1" type="compound"/>
  <entry id="7" name="cpd:C2" type="compound"/>
  <relation entry1="1" entry2="4" type="PPrel"><subtype name="activation"/></relation>
  <relation entry1="1" entry2="5" type="maplink"/>
  <relation entry1="1" entry2="99" type="PPrel"/>
  <reaction id="2" name="rn:R1" type="irreversible">
    <substrate id="6" name="cpd:C1"/><product id="7" name="cpd:C2"/>
  </reaction>
</pathway>
"""

GPML = """<?xml version="1.0" encoding="UTF-8"?>
<Pathway xmlns="http://pathvisio.org/GPML/2013a" Name="Café" Version="WP1_r2"
         Organism="Homo sapiens">
  <DataNode TextLabel="EGFR" GraphId="a" Type="GeneProduct">
    <Graphics CenterX="1" CenterY="2"/><Xref Database="Entrez Gene" ID="1956"/>
  </DataNode>
  <DataNode TextLabel="B" GraphId="b" GroupRef="g"><Xref Database="Ensembl" ID="E1"/></DataNode>
  <DataNode TextLabel="C" GraphId="c" GroupRef="g"><Xref Database="" ID=""/></DataNode>
  <DataNode TextLabel="Ca" GraphId="d"><Xref Database="KEGG Compound" ID="C00076"/></DataNode>
  <Interaction><Graphics>
    <Point GraphRef="a"/><Point GraphRef="gg" ArrowHead="Arrow"/><Anchor GraphId="k"/>
  </Graphics></Interaction>
  <Interaction><Graphics>
    <Point GraphRef="d"/><Point GraphRef="k" ArrowHead="TBar"/>
  </Graphics></Interaction>
  <Group GroupId="g" GraphId="gg" Style="Complex"/>
</Pathway>
"""

GML = """Creator "a program"
# a comment
graph [
  directed 1
  name "net"
  edge [ source 10 target 20 weight 1.5 ]
  node [ id 10 label "Zoë &amp; &#66;" size 3 graphics [ x 1 y 2.5 fill "#FFF" ] ]
  node [ id 20 label "q" about [ kind "two
lines" ] tag 1 tag 2 ]
  edge [ source 10 target 20 label "binds" ]
]
"""
