package dev.cinnabar.systemtest;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.networknt.schema.JsonSchemaFactory;
import com.networknt.schema.SpecVersion;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;

/** The API's description, read more strictly than it is published: an answer may have no field that it lacks. */
final class OpenApi {
    private static final ObjectMapper JSON = new ObjectMapper();
    private static final JsonSchemaFactory SCHEMAS = JsonSchemaFactory.getInstance(SpecVersion.VersionFlag.V202012);

    record Operation(String method, String path, JsonNode json) {
        String id() {
            return json.get("operationId").asText();
        }

        boolean isOn(String role) {
            return json.get("x-roles")
                    .valueStream()
                    .anyMatch(one -> one.asText().equals(role));
        }

        @Override
        public String toString() {
            return method + " " + path;
        }
    }

    private final JsonNode document;
    private final List<Operation> operations = new ArrayList<>();

    OpenApi(JsonNode document) {
        this.document = document;
        for (JsonNode object : document.findParents("properties")) close(object);
        document.get("paths")
                .forEachEntry((path, methods) -> methods.forEachEntry(
                        (method, json) -> operations.add(new Operation(method.toUpperCase(Locale.ROOT), path, json))));
    }

    List<Operation> operations() {
        return operations;
    }

    Operation find(String method, String target) {
        String path = target.replaceFirst("\\?.*", "");
        return operations.stream()
                .filter(one ->
                        one.method().equals(method) && path.matches(one.path().replaceFirst("\\{.*}", ".+")))
                .max(Comparator.comparing(one -> one.path().length()))
                .orElseThrow(() -> new AssertionError(method + " " + path + " is not described"));
    }

    List<String> queryParameters(Operation operation) {
        return operation
                .json()
                .path("parameters")
                .valueStream()
                .map(this::resolve)
                .filter(parameter -> parameter.get("in").asText().equals("query"))
                .map(parameter -> parameter.get("name").asText())
                .toList();
    }

    JsonNode schema(String name) {
        return document.at("/components/schemas/" + name);
    }

    /** The status must be listed, with the answer's headers, type and body. */
    void check(Operation operation, Http.Reply reply) {
        String what = operation + " answering " + reply.status();
        JsonNode response = resolve(operation.json().get("responses").path("" + reply.status()));
        assertThat(response.isMissingNode())
                .as("%s is not listed: %s", what, reply.text())
                .isFalse();
        response.path("headers")
                .forEachEntry((name, header) -> assertThat(reply.headers().firstValue(name))
                        .as("%s of %s", name, what)
                        .isPresent());
        if (operation.method().equals("HEAD") || reply.status() == 304) return;
        checkContent(
                operation, response, reply.headers().firstValue("Content-Type").orElseThrow(), reply.text());
    }

    /** {@code part} is a request body or a response. */
    void checkContent(Operation operation, JsonNode part, String contentType, String body) {
        JsonNode content = part.path("content").path(contentType.replaceFirst(";.*", ""));
        assertThat(content.isMissingNode())
                .as("%s lacks %s", operation, contentType)
                .isFalse();
        if (!content.has("schema")) return;
        ObjectNode schema = content.get("schema").deepCopy();
        schema.putObject("components").set("schemas", document.at("/components/schemas"));
        try {
            assertThat(SCHEMAS.getSchema(schema).validate(JSON.readTree(body)))
                    .as("%s: %s", operation, body)
                    .isEmpty();
        } catch (JsonProcessingException e) {
            throw new AssertionError(operation + " is not JSON: " + body, e);
        }
    }

    private JsonNode resolve(JsonNode node) {
        return node.has("$ref") ? document.requiredAt(node.get("$ref").asText().substring(1)) : node;
    }

    private static void close(JsonNode schema) {
        ((ObjectNode) schema).put("additionalProperties", false);
        schema.get("properties").findParents("properties").forEach(OpenApi::close);
    }
}
