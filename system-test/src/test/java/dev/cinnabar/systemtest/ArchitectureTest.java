package dev.cinnabar.systemtest;

import static com.tngtech.archunit.core.domain.JavaAccess.Predicates.target;
import static com.tngtech.archunit.core.domain.properties.HasName.AndFullName.Predicates.fullNameMatching;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.classes;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class ArchitectureTest {
    /** Each module's package, and the modules that it may use, along with what those may use. */
    private static final Map<String, List<String>> MAY_USE = Map.ofEntries(
            Map.entry("core", List.of()),
            Map.entry("store", List.of("core")),
            Map.entry("replication", List.of("store")),
            Map.entry("gateway", List.of("core")),
            Map.entry("replica", List.of("replication")),
            Map.entry("root", List.of("replica", "gateway")),
            Map.entry("proxy", List.of("replication")),
            Map.entry("relay", List.of("proxy")),
            Map.entry("client", List.of("core")),
            Map.entry("embedded", List.of("proxy", "client")),
            Map.entry("bridge", List.of("client", "replication")),
            Map.entry("analytics", List.of("core")),
            Map.entry("ops", List.of("analytics", "bridge", "root", "relay")),
            Map.entry("systemtest", List.of("ops", "embedded")));

    private static final JavaClasses PRODUCT = new ClassFileImporter()
            .withImportOption(ImportOption.Predefined.DO_NOT_INCLUDE_TESTS)
            .importPackages("dev.cinnabar");

    @Test
    void theTableNamesExactlyTheModulesThatExist() {
        assertThat(PRODUCT.stream().map(ArchitectureTest::module).distinct())
                .containsExactlyInAnyOrderElementsOf(MAY_USE.keySet());
    }

    @Test
    void aModuleUsesOnlyThoseThatTheTableAllows() {
        for (String module : MAY_USE.keySet()) {
            Set<String> allowed = reachableFrom(module);
            String[] forbidden = MAY_USE.keySet().stream()
                    .filter(other -> !allowed.contains(other))
                    .map(ArchitectureTest::packages)
                    .toArray(String[]::new);
            noClasses()
                    .that()
                    .resideInAPackage(packages(module))
                    .should()
                    .dependOnClassesThat()
                    .resideInAnyPackage(forbidden)
                    .check(PRODUCT);
        }
    }

    @Test
    void packagesHaveNoCycles() {
        slices().matching("dev.cinnabar.(**)").should().beFreeOfCycles().check(PRODUCT);
    }

    @Test
    void coreDoesNoInputOrOutput() {
        classes()
                .that()
                .resideInAPackage(packages("core"))
                .should()
                .onlyDependOnClassesThat()
                .resideInAnyPackage(packages("core"), "java..", "org.jspecify..", "com.dynatrace.hash4j..")
                .check(PRODUCT);
        // A Path is only a name, which is how an address holds one.
        noClasses()
                .that()
                .resideInAPackage(packages("core"))
                .should()
                .dependOnClassesThat()
                .haveNameMatching("java\\.(io|net|sql|nio\\.channels|nio\\.file)\\.(?!Path$|Serializable$).*"
                        + "|java\\.lang\\.(Process.*|Runtime|Thread)")
                .check(PRODUCT);
    }

    /** Otherwise a seed of the simulation would not replay. */
    @Test
    void whatIsSimulatedTakesTimeAndThreadsFromItsMachine() {
        String simulated = "dev\\.cinnabar\\.(store\\.(Store|Upkeep|read\\.|state\\.)|proxy\\.|relay\\.|replica\\.[A-Z]"
                + "|replication\\.([A-Z]|(fetch|follow|link|ring|serve|wire)\\.)).*";
        String real =
                "java\\.lang\\.System\\.(nanoTime|currentTimeMillis)|java\\.time\\.Instant(Source)?\\.(now|system)"
                        + "|java\\.lang\\.Thread\\.(sleep|start)|.*\\.LockSupport\\.\\w+|.*\\.Threads\\.(pool|timers?)"
                        + "|.*\\.CompletableFuture\\.(orTimeout|completeOnTimeout|delayedExecutor)";
        noClasses()
                .that()
                .haveNameMatching(simulated)
                // It is a bridge's, which is no node.
                .and()
                .doNotHaveSimpleName("Tap")
                .should()
                .accessTargetWhere(target(fullNameMatching("(" + real + ")\\(.*")))
                .check(PRODUCT);
    }

    @Test
    void everyPackageIsDescribedAndNullMarked() throws IOException {
        var packages = new TreeSet<Path>();
        for (Path module : modules()) {
            try (Stream<Path> files = Files.walk(module.resolve("src/main/java"))) {
                files.filter(file -> file.toString().endsWith(".java")).forEach(file -> packages.add(file.getParent()));
            }
        }
        assertThat(packages)
                .hasSizeGreaterThan(MAY_USE.size())
                .allSatisfy(directory -> assertThat(directory.resolve("package-info.java"))
                        .content(UTF_8)
                        .startsWith("/**")
                        .contains("\n@NullMarked\n"));
    }

    private static List<Path> modules() throws IOException {
        try (Stream<Path> children = Files.list(Sandbox.checkout())) {
            return children.filter(child -> Files.isDirectory(child.resolve("src/main/java")))
                    .toList();
        }
    }

    private static Set<String> reachableFrom(String module) {
        var reached = new HashSet<>(Set.of(module));
        MAY_USE.get(module).forEach(used -> reached.addAll(reachableFrom(used)));
        return reached;
    }

    private static String module(JavaClass type) {
        return type.getPackageName().split("\\.", -1)[2];
    }

    private static String packages(String module) {
        return "dev.cinnabar." + module + "..";
    }
}
