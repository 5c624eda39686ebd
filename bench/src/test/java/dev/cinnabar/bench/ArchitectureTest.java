package dev.cinnabar.bench;

import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;

import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import org.junit.jupiter.api.Test;

/** Its namesake in system-test holds every other module, and is built before this one. */
class ArchitectureTest {
    @Test
    void packagesHaveNoCycles() {
        slices().matching("dev.cinnabar.(**)")
                .should()
                .beFreeOfCycles()
                .check(new ClassFileImporter()
                        .withImportOption(ImportOption.Predefined.DO_NOT_INCLUDE_TESTS)
                        .importPackages("dev.cinnabar.bench"));
    }
}
