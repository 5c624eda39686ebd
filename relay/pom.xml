<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>dev.cinnabar</groupId>
    <artifactId>cinnabar</artifactId>
    <version>0.1.0</version>
  </parent>

  <artifactId>cinnabar-relay</artifactId>
  <description>A proxy that also serves its data centre.</description>

  <dependencies>
    <dependency>
      <groupId>dev.cinnabar</groupId>
      <artifactId>cinnabar-proxy</artifactId>
    </dependency>
  </dependencies>
</project>
